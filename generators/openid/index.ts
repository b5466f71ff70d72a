import { NamedGenerator } from '../base/named-generator.ts';
import type { Manifest } from '../core/actions/manifest.ts';
import { literal } from '../core/words/literal.ts';
import { Names } from '../core/words/names.ts';
import { Refusal } from '../core/words/refusal.ts';
import { userModel } from '../web/access/ownership.ts';

const CONFIG = 'config/openid.ts';

/** The names that a capital letter at the start does not give. */
const LABELS = new Map([
  ['gitlab', 'GitLab'],
  ['linkedin', 'LinkedIn'],
  ['paypal', 'PayPal'],
  ['sso', 'SSO'],
]);

const ISSUERS = new Map([
  ['google', 'https://accounts.google.com'],
  ['microsoft', 'https://login.microsoftonline.com/YOUR_TENANT_ID/v2.0'],
]);

export default class OpenidGenerator extends NamedGenerator {
  protected override parseName(typed: string): Names {
    const names = new Names(LABELS.has(typed.toLowerCase()) ? typed.toLowerCase() : typed);
    if (names.namespace.length > 0)
      throw new Refusal(
        `${typed} has a namespace, which a provider cannot have. Use ${names.singular}.`,
      );
    return names;
  }

  override manifest(m: Manifest): void {
    this.refuseRest();
    const { tree, ledger } = this.project;
    const { singular: name, humanName } = this.names;
    const label = LABELS.get(name) ?? humanName;
    const brought = ledger.runs.some(
      ({ generator, role }) => generator === 'railsish:identities' && role === 'dependency',
    );
    if (!tree.exists(CONFIG) || (brought && !this.replays)) m.dependency('identities');
    m.needs(CONFIG);
    // Google cannot be told to ask for the password again.
    const settings = `label: ${literal(label)}, signsUp: true, reauthenticates: ${name !== 'google'}`;
    m.insert(CONFIG, { variable: 'providers' }, `${name}: { ${settings} }`);
    m.readme('INSTALL', {
      assigns: {
        label,
        prefix: name.toUpperCase(),
        issuer: ISSUERS.get(name) ?? 'https://id.example.com',
        callback: `/${userModel(tree)?.filePath ?? 'user'}/openid/${name}/callback`,
      },
    });
  }
}
