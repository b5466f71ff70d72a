import type { Post } from '#app/models/post.ts';
import { Mailer } from '#railsish';

export class PostMailer extends Mailer {
  published(post: Post) {
    return this.mail({
      to: post.user.email,
      subject: 'Your post is published',
      html: ({ title }: { title: string }) => <p>{title} is published.</p>,
      text: ({ title }) => `${title} is published.`,
      props: { title: post.title },
    });
  }
}
