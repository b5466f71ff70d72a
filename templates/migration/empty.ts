import { migration } from '#railsish';

export default migration({
  async up(_schema) {
    // The change, such as: await _schema.addIndex('posts', ['title']);
  },

  async down(_schema) {
    // What undoes it.
  },
});
