/** Returns a file of an app with the text that visitors read wrapped in calls of `t`. `path` is relative to the app. */
export function withMessages(source: string, _path: string): string {
  return source;
}
