import { model, string } from '#railsish';

export class Tag extends model('tags', {
  name: string({ required: true, unique: true }),
}) {}
