import { watch, type AnyPath, type Plugin } from 'aitta/vanilla'
import { hasMethods, initialStateOf, problem, type Data } from '../shared/data'
import { assignSelected, createSelection, pick } from '../shared/selection'
import { createPeer, type Peer } from './peer'
import { createReplica } from './replica'

/** Carries text between the peers. Messages may be late, repeated or lost. */
export interface Transport {
  /** Sends to every other peer. */
  send(text: string): unknown
  /** Starts listening. May return the function that stops it. */
  subscribe(onText: (text: string) => void): unknown
}

/** The `sync` option of a store. */
export interface SyncOptions {
  /** The name that peers share. Default: the store's id, else its field names. */
  channel?: string
  /** Default: a `BroadcastChannel`, which reaches the origin's other tabs and workers. */
  transport?: Transport
  /** The paths to keep equal. Default: all. */
  paths?: readonly AnyPath[]
  /** Takes the others' state, and gives none. */
  receiveOnly?: boolean
  /** Default: `console.error`. */
  onError?(error: Error): void
}

declare module 'aitta/types' {
  interface StoreDefine<S, A, G> {
    /** Keeps the store equal across tabs, workers or machines. Needs the `sync()` plugin. */
    sync?: boolean | SyncOptions
  }
  interface PluginMembers<S, A, G> {
    /** On a store with the `sync` option. */
    readonly $sync: {
      /** Exchanges state with every peer: after a reconnect, for one. */
      refresh(): void
    }
  }
}

function broadcast(name: string): Transport | undefined {
  if (typeof BroadcastChannel === 'undefined') return
  const channel = new BroadcastChannel(`aitta:${name}`)
  return {
    send: text => channel.postMessage(text),
    subscribe(onText) {
      channel.onmessage = event => onText(event.data)
      // In Node, an open channel would keep the process alive.
      ;(channel as Data).unref?.()
      return () => channel.close()
    },
  }
}

/**
 * The plugin that keeps the instances of a store equal across tabs, workers or sockets.
 *
 * @example
 * use(sync())
 * const settings = defineStore('settings', { state: { dark: false }, sync: true })
 */
export function sync(): Plugin {
  const plugin: Plugin = context => {
    const { store, options, lifetime, onDispose } = context
    if (!options.sync) return
    const {
      channel,
      transport: given,
      paths,
      receiveOnly,
      onError = console.error,
    }: SyncOptions = options.sync === true ? {} : options.sync
    if (given && !hasMethods(given, 'send', 'subscribe'))
      throw problem('In the option sync, `transport` needs send(text) and subscribe(onText).')
    const selection = createSelection(paths)
    const name = channel ?? store.$id ?? Object.keys(initialStateOf(options)).sort().join()
    const transport = (lifetime === 'shared' || (lifetime === 'local' && channel)) && (given ?? broadcast(name))
    if (!transport) return { $sync: { refresh() {} } }

    // With a reactive persistence key, each user has a channel and versions of their own.
    const channelNow = (): string => [name, store.$persist?.partition || []].flat().join(':')
    const join = (): Peer =>
      createPeer(
        channelNow(),
        createReplica(context, selection, receiveOnly),
        text => transport.send(text),
        onError,
        receiveOnly,
      )
    let peer = join()
    let stopWatchingUser: (() => void) | undefined
    let isDisposed = false

    /** Moves to the present channel. Returns whether it is a new one. */
    const follow = (): boolean => {
      stopWatchingUser ??= store.$persist && watch(channelNow, follow)
      if (peer.channel === channelNow()) return false
      peer.close()
      if (peer.channel !== name) {
        // Synced paths that are not persisted still hold the last user's data.
        assignSelected(store, selection, pick(initialStateOf(options), selection), { origin: 'persist' })
        if (store.$persist.hydrated) void store.$persist.hydrate()
      }
      peer = join()
      return true
    }

    // Persistence may be added right after this plugin.
    queueMicrotask(() => isDisposed || follow())
    onDispose(store.$subscribe((_, changes) => follow() || peer.tell(changes), { sync: true }))
    const unsubscribe = transport.subscribe(text => void (isDisposed || (follow(), peer.hear(text))))
    onDispose(() => {
      isDisposed = true
      stopWatchingUser?.()
      peer.close()
      if (typeof unsubscribe === 'function') unsubscribe()
    })
    return { $sync: { refresh: () => peer.refresh() } }
  }
  return Object.assign(plugin, { id: 'sync' })
}
