FROM node:24-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci
COPY . .
RUN npm run build && npm prune --omit=dev

FROM node:24-slim
ENV NODE_ENV=production HOST=0.0.0.0 PORT=3000
WORKDIR /app
COPY --from=build /app ./
RUN install -d -o node storage tmp
USER node
EXPOSE 3000
HEALTHCHECK CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.PORT}/up`).then((up) => process.exit(up.ok ? 0 : 1))"]
# Not through npm, which would keep SIGTERM from the server. Before each release: npm run db:migrate
CMD ["node", "lib/railsish/start.js", "serve"]
