import type { authentication } from '#app/controllers/concerns/authentication.ts';
import { ApiToken } from '#app/models/api_token.ts';
import type { User } from '#app/models/user.ts';
import { type Controller, concern, HttpError } from '#railsish';

export const bearerTokens = concern(
  (Base: ReturnType<typeof authentication<typeof Controller>>) =>
    class extends Base {
      /** For the OpenAPI description. */
      static securitySchemes: Record<string, object> = {
        token: {
          type: 'http',
          scheme: 'bearer',
          description:
            'Get a token by POST /api/tokens, and send it as "Authorization: Bearer TOKEN".',
        },
      };

      static {
        this.rescue(HttpError, ({ status }, controller) => {
          if (status === 401) controller.reply.header('www-authenticate', 'Bearer');
          return undefined;
        });
      }

      /** The one that this request came with. */
      currentToken: ApiToken | undefined;

      /** Override it to take tokens by another scheme. */
      sentToken(): string | undefined {
        return /^Bearer +(\S*)$/i.exec(this.request.headers.authorization ?? '')?.[1];
      }

      /** A token that is not good is an error, also where none is needed: its sender would otherwise get a stranger's answers. */
      override async identify(): Promise<User | undefined> {
        const sent = this.sentToken();
        if (sent === undefined) return undefined;
        const token = await ApiToken.lookUp(sent);
        const refusal = token
          ? await this.loginRefusal(token.user)
          : 'The token is wrong, or has ended.';
        if (refusal) throw new HttpError(401, refusal);
        this.currentToken = token;
        return token?.user;
      }

      /** As the login form does it: throttled, and only for an account that may log in. Throws a 401. */
      async userByPassword(login: string, password: string): Promise<User> {
        const user = await this.checkPassword(login, password);
        const refusal = user
          ? await this.loginRefusal(user)
          : 'The login or the password is wrong.';
        if (!user || refusal) throw new HttpError(401, refusal);
        return user;
      }

      /** The current user. Throws a 401 if there is none. */
      get user(): User {
        if (!this.currentUser) throw new HttpError(401, 'Please send a token.');
        return this.currentUser;
      }
    },
);
