/** `npm run db:seed` runs this, in one transaction. */
export default async function seed(): Promise<void> {
  // Create the records that a new database needs, such as: await Post.create({ title: 'Hello' });
}
