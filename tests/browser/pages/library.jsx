import * as aitta from 'aitta'
import * as plugins from 'aitta/plugins'
import superjson from 'superjson'

aitta.use(plugins.persistent(), plugins.sync())
Object.assign(window, aitta, {
  plugins,
  superjson,
  startWorker: () => new Worker(new URL('./worker.js', import.meta.url), { type: 'module' }),
})
