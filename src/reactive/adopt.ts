import { markToTrack } from 'proxy-compare'
import { ref } from 'valtio/vanilla'
import { deeper, fail } from '../errors'
import { instrument } from './collections'
import {
  classify,
  copyOf,
  isData,
  isObject,
  isProxied,
  isReference,
  keysIn,
  mapIn,
  type Container,
  type Kind,
} from './containers'
import { isWithin, wake } from './links'
import { isState, nodes, StateNode, unwrap } from './node'
import { lent } from './select'
import { isCurrent } from './snapshot'
import { Traps } from './traps'
import { introduceToValtio, isValtioProxy, listenToValtio } from './valtio'
import { touch } from './write'

/** The copies made so far in one operation, so that sharing and cycles survive it. */
export type Copies = Map<object, unknown>

function holdAsItIs(value: object): object {
  nodes.set(value, new StateNode(value), true)
  // So that valtio's `useSnapshot` gives it as it is, too.
  markToTrack(value, false)
  if (isValtioProxy(value)) listenToValtio(value, () => touch(value))
  return value
}

function createNode(kind: Kind, raw: Container, exotic: boolean): StateNode {
  const node = new StateNode(raw, kind)
  if (exotic) node.noteAccessors()
  node.live = isProxied(kind) ? new Proxy(raw, new Traps(node)) : instrument(kind, raw)
  if (kind === 'Map') node.hasObjectKeys = keysIn(kind, raw).some(isReference)
  nodes.set(node.live, node)
  return node
}

function inspect(kind: Kind, value: Container): { exotic: boolean; writable: boolean } {
  let exotic = Object.getPrototypeOf(value) !== globalThis[kind].prototype
  let writable = Object.isExtensible(value) && (isProxied(kind) || value instanceof globalThis[kind])
  // valtio's snapshots are not frozen, but their properties are read-only.
  for (const key of kind === 'Object' ? Object.keys(value) : [0]) {
    const descriptor = Object.getOwnPropertyDescriptor(value, key)
    if (descriptor?.get || descriptor?.set) exotic = true
    if (descriptor?.writable === false) writable = false
  }
  return { exotic, writable }
}

/**
 * Turns values into state and returns their live forms. With `copies`, what is not state already is copied.
 * A snapshot is always copied, except for the unchanged parts of what it replaces, which keep their nodes.
 */
export function adopt(values: unknown[], replaced: unknown[], copies?: Copies): Container[] {
  return values.some(isReference) ? adoptObjects(values, new Set(replaced), copies) : values
}

function adoptObjects(values: unknown[], outgoing: Set<unknown>, copies?: Copies): Container[] {
  const made = copies ?? new Map()
  const isOutgoing = (node: StateNode): boolean => outgoing.has(node.live)
  /** What is known to lie outside the outgoing values. To find that out takes a look at every parent. */
  const staying = new Set<StateNode>()
  let depth = 0
  const enter = (given: unknown, _: unknown, copying: boolean): unknown => {
    // Marked, so that a getter that passes the function on is not taken to have made it.
    if (typeof given === 'function') return ref(given)
    if (!isObject(given)) return given
    const source = unwrap(given)
    const known = nodes.get(source)
    if (known && isState(known, source)) return known.live
    if (known && !staying.has(known)) {
      if (!isWithin(known, isOutgoing)) staying.add(known)
      else if (isCurrent(known, source)) return known.live
    }
    if (made.has(source)) return made.get(source)
    const kind = classify(source)
    if (!kind || isValtioProxy(source)) return holdAsItIs(source)
    const { exotic, writable } = inspect(kind, source)
    copying ||= !!known || !writable || lent.has(source)
    const node = createNode(kind, copying ? copyOf(kind, source, exotic ? isData : undefined) : source, exotic)
    if (copying) made.set(source, node.live)
    else nodes.set(source, node)
    try {
      deeper(depth++)
      mapIn(kind, node.raw, enter, !node.accessors, copying)
      depth--
    } catch (error) {
      nodes.set(node.raw, undefined)
      throw error
    }
    return node.live
  }
  return values.map(value => enter(value, 0, !!copies))
}

/** The node for a copy of `state`, ready to be given an owner. */
export function createRoot(state: object): StateNode {
  introduceToValtio()
  // Live state would be shared instead of copied, so its top level is copied first.
  const source = isValtioProxy(state) || nodes.get(state) ? { ...state } : state
  const root = nodes.get(adopt([source], [], new Map())[0])!
  root.owner = root.live
  wake(root)
  return root
}

/**
 * A reactive copy of `state` that is no store and gets no plugins: for a plugin's own status.
 *
 * @example
 * const status = reactive({ saving: false })
 */
export function reactive<T extends object>(state: T): T {
  return classify(state) === 'Object' ? createRoot(state).live : fail('not an object', 'reactive()')
}
