import { configureServer } from '#railsish';

// Fastify's plugins and hooks go here: server.register(plugin), server.addHook('onSend', hook).
export default configureServer((server) => {});
