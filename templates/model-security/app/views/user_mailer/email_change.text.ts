export interface EmailChangeProps {
  login: string;
  news: string;
  url?: string;
}

export default function emailChangeText({ login, news, url }: EmailChangeProps): string {
  return `Hello ${login},

${news}
${url ? `\n${url}\n` : ''}`;
}
