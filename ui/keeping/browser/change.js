// Sent with every change, so it only hands over to the keeper, which may arrive after it.
export default async function ({ data }) {
  if (!window.windplanKeep) {
    await new Promise((resolve) => addEventListener("windplan-keeper", resolve, { once: true }));
  }
  window.windplanKeep(data);
}
