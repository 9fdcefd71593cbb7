import { kindOf, parentOf, reactive, ref, toPlain, untracked, type Interceptor, type Plugin } from 'aitta/vanilla'
import { entriesOf, problem, put, type Data } from './shared/data'

/** A plugin object in the shape that valtio-plugin documents. */
export interface HookObject {
  id?: string
  name?: string
  onInit?(): void
  onAttach?(factory: Data): void
  /** Return `false` to refuse the write. A deletion has the value `undefined`. */
  beforeChange?(path: string[], value: Data, previous: Data, state: Data): boolean | void
  afterChange?(path: string[], value: Data, state: Data): void
  /** Return `undefined` to keep the value. */
  transformSet?(path: string[], value: Data, state: Data): unknown
  /** Return `undefined` to keep the value. */
  transformGet?(path: string[], value: Data, state: Data): unknown
  onGet?(path: string[], value: Data, state: Data): void
  /** Return `false` to have the value held as it is. */
  canProxy?(value: Data, defaultCanProxy: (value: unknown) => boolean): boolean | void
  onSubscribe?(state: Data, callback: Data): void
  onSnapshot?(snapshot: Data): void
  onDispose?(): void
}

const canProxyByDefault = (value: unknown): boolean => !!kindOf(value)

/**
 * Runs a plugin object written for valtio-plugin. As there, a hook that throws is reported and ignored.
 *
 * @example
 * store.use(hooks({ id: 'positive', beforeChange: (path, value) => !(value < 0) }))
 */
export function hooks<T extends HookObject>(object: T): Plugin {
  if (Object(object) !== object || typeof object === 'function')
    throw problem('hooks() needs a plugin object. If you have a factory, call it first.')
  const call = (name: keyof HookObject, ...args: unknown[]): unknown => {
    try {
      return (object[name] as Data)?.(...args)
    } catch (error) {
      console.error(problem(`The hook ${name} of the plugin "${object.id}" threw.`, error))
    }
  }

  /** Calls `hold` with each outermost value in `container` that the plugin does not want proxied. */
  const findUnwanted = (
    container: Data,
    hold: (child: object, container: Data, key: unknown) => void,
    visited = new Set(),
  ): void => {
    for (const [key, child] of object.canProxy ? entriesOf(container) : []) {
      if (!kindOf(child) || visited.has(child)) continue
      visited.add(child)
      if (call('canProxy', child, canProxyByDefault) === false) hold(child, container, key)
      else findUnwanted(child, hold, visited)
    }
  }

  let isAttached = false
  const plugin: Plugin = ({ store, intercept, onDispose }) => {
    const state = store.$state
    const names = (path: unknown[]): string[] => path.map(String)
    const interceptor: Interceptor = {
      set({ op, path, value, previous }) {
        const transformed = op === 'remove' ? undefined : call('transformSet', names(path), value, state)
        if (transformed !== undefined) value = transformed
        if (call('beforeChange', names(path), value, previous, state) === false) return false
        findUnwanted([value], child => parentOf(child) || ref(child))
        return { value }
      },
      after: ({ path, value }) => void call('afterChange', names(path), value, state),
    }
    if (object.onGet || object.transformGet) {
      interceptor.get = ({ path, value }) => {
        call('onGet', names(path), value, state)
        const transformed = call('transformGet', names(path), value, state)
        if (transformed !== undefined) return { value: transformed }
      }
    }

    const { $subscribe, $snapshot } = store
    const members: Data = store
    if (object.onSubscribe)
      members.$subscribe = (listener: Data, options: Data) => (
        call('onSubscribe', state, listener),
        $subscribe(listener, options)
      )
    if (object.onSnapshot) members.$snapshot = () => (untracked(() => call('onSnapshot', $snapshot())), $snapshot())
    onDispose(() => {
      if (object.onSubscribe) members.$subscribe = $subscribe
      if (object.onSnapshot) members.$snapshot = $snapshot
      call('onDispose')
    })

    if (!isAttached) call('onAttach', reactive)
    isAttached = true
    findUnwanted(
      state,
      (child, container, key) => kindOf(container) !== 'Set' && put(container, key, ref(toPlain(child))),
    )
    intercept(interceptor)
    call('onInit')
  }
  return Object.assign(plugin, { id: object.id })
}
