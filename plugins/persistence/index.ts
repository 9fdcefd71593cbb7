import { computed, reactive, type Plugin } from 'aitta/vanilla'
import { warnOfUnknownPaths } from '../shared/selection'
import { createKeeper } from './keeper'
import type { Persistence, PersistOptions } from './options'

/** Calls `save` when the page may be about to end. Returns the function that stops it. */
function onPageHide(save: () => void): () => void {
  const page = globalThis.window
  // Phones end a hidden page with no `pagehide`.
  const saveIfHidden = (): unknown => page.document.visibilityState === 'hidden' && save()
  page?.addEventListener?.('pagehide', save)
  page?.document?.addEventListener('visibilitychange', saveIfHidden)
  return () => {
    page?.removeEventListener?.('pagehide', save)
    page?.document?.removeEventListener('visibilitychange', saveIfHidden)
  }
}

/**
 * The plugin that saves each store with a `persist` option, and loads it again. `defaults` apply to all of them.
 *
 * @example
 * use(persistent())
 * const settings = defineStore('settings', { state: { dark: false }, persist: true })
 */
export function persistent(defaults: PersistOptions = {}): Plugin {
  const plugin: Plugin = context => {
    const { persist } = context.options
    if (!persist) return
    for (const entry of [persist].flat())
      if (entry !== true) warnOfUnknownPaths(context.store, 'persist', entry.paths, entry.omit)
    const siblingKeys = new Set<string>()
    const keepers = [persist]
      .flat()
      .map(entry => createKeeper(context, { ...defaults, ...(entry === true ? {} : entry) }, siblingKeys))
    const statuses = keepers.map(keeper => keeper.status)
    const all = async (results: Promise<void>[]): Promise<void> => void (await Promise.all(results))
    const ready = computed(() => all(statuses.map(status => status.ready)))

    const $persist = reactive<Persistence>({
      get key() {
        return statuses[0]?.key
      },
      get partition() {
        return statuses.flatMap(status => status.partition || []).join()
      },
      get hydrated() {
        return statuses.every(status => status.hydrated)
      },
      get error() {
        return statuses.find(status => status.error)?.error
      },
      get ready() {
        return ready.value
      },
      hydrate: () => all(keepers.map(keeper => keeper.hydrate())),
      flush: () => all(keepers.map(keeper => keeper.flush())),
      clear: options => all(keepers.map(keeper => keeper.clear(options?.keepState))),
    })
    context.onDispose(onPageHide(() => void $persist.flush().catch(() => {})))
    return { $persist }
  }
  return Object.assign(plugin, { id: 'persistent' })
}
