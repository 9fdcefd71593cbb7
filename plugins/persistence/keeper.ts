import { batch, reactive, untracked, watch, type PluginContext } from 'aitta/vanilla'
import { hasMethods, initialStateOf, messageOf, problem, type Data } from '../shared/data'
import { assignSelected, createSelection, pick } from '../shared/selection'
import { automaticKey, claimedKeys, warnOfOrphans } from './automatic-key'
import type { PersistOptions, PersistStorage } from './options'
import type { Settings } from './record-file'
import { Session } from './session'
import { memoryStorage } from './memory-storage'

/** Looks after one entry of the `persist` option: finds its storage and key, and runs a session for each key. */
export interface Keeper {
  /** Reactive. */
  status: {
    key: string | undefined
    partition: string
    hydrated: boolean
    error: Error | undefined
    ready: Promise<void>
  }
  hydrate(): Promise<void>
  flush(): Promise<void>
  clear(keepState?: boolean): Promise<void>
}

/** Who has each explicit key in each storage, and how to make them let go of it. */
const holders = new WeakMap<PersistStorage, Map<string, { store: unknown; letGo(): void }>>()

function assertValid({ storage, key, version, migrate, merge, from, serializer }: PersistOptions, id: unknown): void {
  const faults: [unknown, string][] = [
    [
      storage && !hasMethods(storage, 'getItem', 'setItem'),
      '`storage` needs getItem and setItem. If it is a factory, call it: indexedDBStorage().',
    ],
    [serializer && !hasMethods(serializer, 'stringify', 'parse'), '`serializer` needs stringify and parse.'],
    [
      key !== undefined && !(key && /string|function/.test(typeof key)),
      '`key` must be some text, or a function that returns it.',
    ],
    [version !== undefined && !(Number.isFinite(version) && version >= 0), '`version` must be a number, 0 or more.'],
    [
      (version || migrate) && !key && !id,
      '`version` and `migrate` need an `id` or a `key`, since the automatic key changes with the fields.',
    ],
    [
      merge && typeof merge !== 'function' && !/^(deep|shallow)$/.test(merge),
      "`merge` must be 'deep', 'shallow' or a function.",
    ],
    [
      from && (typeof from.key !== 'string' || !/^(json|zustand|redux-persist)$/.test(from.format ?? 'json')),
      "`from` needs a `key`, and its `format` is 'json', 'zustand' or 'redux-persist'.",
    ],
  ]
  for (const [isFault, message] of faults) if (isFault) throw problem(`In the option persist, ${message}`)
}

/** `localStorage`, or else memory. Only a browser is expected to have it, so only there is its lack reported. */
function defaultStorage(report: (error: Error) => void): PersistStorage {
  const isBrowser = typeof window !== 'undefined'
  try {
    if (typeof localStorage?.getItem === 'function') return localStorage
    throw new Error('it is missing')
  } catch (cause) {
    if (isBrowser)
      report(
        problem(
          `localStorage cannot be used, so state is kept in memory only: ${messageOf(cause)}. Pass another \`storage\`.`,
          cause,
        ),
      )
    return memoryStorage()
  }
}

/** Starts loading and saving for one entry of the `persist` option. `siblingKeys` has the automatic key of the store's other entries. */
export function createKeeper(context: PluginContext, options: PersistOptions, siblingKeys: Set<string>): Keeper {
  const { store, lifetime, onDispose, beforeLoad } = context
  assertValid(options, store.$id)
  const status: Keeper['status'] = reactive({
    key: undefined,
    partition: '',
    hydrated: false,
    error: undefined,
    ready: Promise.resolve(),
  })
  const selection = createSelection(options.paths, options.omit)
  // What the key is made from says which record to use, so it cannot come from the record or be reset with it.
  if (typeof options.key === 'function')
    options.key(new Proxy(store, { get: (_, name: string) => (selection.omit.push([name]), store[name]) }))
  const initial = initialStateOf(context.options)
  const fields = Object.keys(initial)
  const isOn = (lifetime === 'shared' || (lifetime === 'local' && !!options.key)) && options.paths?.length !== 0
  const isAutomatic = !options.key && !store.$id
  let session: Session | undefined
  let release: (() => void) | undefined
  let wantsLoad = options.hydrate !== false
  let markReady: (loading: Promise<void>) => void

  const report = (error?: Error): void => {
    status.error = error
    try {
      if (error) (options.onError ?? console.error)(error)
    } catch (thrown) {
      console.error(thrown)
    }
  }

  let storageError: Error | undefined
  const storage = options.storage ?? (isOn ? defaultStorage(error => (storageError = error)) : memoryStorage())
  const settings: Settings = { ...options, storage, selection, initial: pick(initial, selection) }
  const reset = (action?: string): void =>
    assignSelected(
      store,
      selection,
      pick(initialStateOf(context.options), selection),
      { origin: 'persist', action },
      true,
    )

  const stop = (): void => {
    session?.close()
    release?.()
    session = release = undefined
  }

  /** Takes the key, or returns `false` if another store has it as its automatic key. */
  const claim = (key: string): boolean => {
    const held = holders.get(storage) ?? new Map()
    if (held.get(key)?.store === store)
      throw problem(`Two entries of the option persist use the key "${key}" in one storage. Give one its own \`key\`.`)
    if (isAutomatic && claimedKeys.has(key) && !siblingKeys.has(key)) return false
    if (isAutomatic) for (const keys of [claimedKeys, siblingKeys]) keys.add(key)
    held.get(key)?.letGo()
    holders.set(storage, held.set(key, { store, letGo: () => (stopWatchingKey?.(), stop()) }))
    release = () => (held.delete(key), isAutomatic && claimedKeys.delete(key))
    return true
  }

  const hydrate = (): Promise<void> => {
    wantsLoad = true
    if (!session) return status.ready
    const loading = session.load()
    markReady(loading)
    return (status.ready = loading)
  }

  const start = (key: string | undefined): void => {
    Object.assign(status, {
      key,
      hydrated: false,
      error: undefined,
      partition: typeof options.key === 'function' ? `${key}` : '',
    })
    status.ready = new Promise(resolve => (markReady = resolve))
    if (!isOn || key === undefined) {
      status.hydrated = true
      return markReady(Promise.resolve())
    }
    if (!claim(key)) {
      const error = (status.error = problem(
        `Another store has the same fields (${fields.join(', ')}), and so the automatic key "${key}". This one is not loaded or saved: give it an \`id\`.`,
      ))
      // Not at once: a hot update defines a second store, and disposes it right away.
      return markReady(Promise.resolve().then(() => void (isDisposed || report(error))))
    }
    const own: Session = (session = new Session(key, context, settings, {
      hydrated: isHydrated => session === own && (status.hydrated = isHydrated),
      error: error => (error || (session === own && !storageError)) && report(error),
      empty() {
        if (process.env.NODE_ENV !== 'production' && isAutomatic && !options.from)
          void warnOfOrphans(storage, fields, options.serializer?.parse ?? JSON.parse)
      },
    }))
    if (storageError) report(storageError)
  }

  const keyNow = (): string | undefined => {
    const key =
      typeof options.key === 'function'
        ? options.key(store as Data)
        : (options.key ?? store.$id ?? automaticKey(fields))
    return key == null ? undefined : `${key}`
  }

  const switchTo = (key: string | undefined): void => {
    stop()
    try {
      reset()
    } catch {
      // A guard refuses the persisted paths' defaults beside the rest. The last user's data must go all the same.
      store.$transaction(() => store.$reset(), { origin: 'persist' })
    }
    if (keyNow() !== key) {
      stopWatchingKey!()
      status.hydrated = false
      return report(
        problem('`key` reads state that is persisted under it, so saving has stopped. Add that state to `omit`.'),
      )
    }
    start(key)
    if (wantsLoad) void hydrate()
  }

  let isDisposed = false
  // Eager, since a write that follows the change of key in the same action belongs to the new key.
  const stopWatchingKey =
    typeof options.key === 'function' && isOn
      ? watch(keyNow, key => batch(() => switchTo(key)), { eager: true })
      : undefined
  onDispose(() => {
    isDisposed = true
    stopWatchingKey?.()
    stop()
    markReady?.(Promise.resolve())
  })

  // A server has not loaded anything, so React's hydration pass must not see that the browser has.
  status.key = keyNow()
  beforeLoad(status)
  start(status.key)
  if (wantsLoad) void hydrate()

  return {
    status,
    hydrate: () => untracked(hydrate),
    flush: async () => untracked(() => session?.flush()),
    clear: async keepState =>
      untracked(() =>
        batch(() => {
          if (!keepState) reset('clear')
          return session?.clear()
        }),
      ),
  }
}
