export async function checkLocales(sources: readonly string[]): Promise<void> {
  void sources;
}
