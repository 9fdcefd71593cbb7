// An object in state has four forms: its original, its live form, its snapshots and hooks' views of it.
// This file leads from any of them to the node.
import { getUntracked } from 'proxy-compare'
import { isRef } from '../kinds/classify'
import { isObject } from '../kinds/kind'
import type { StateNode } from './node'
import { createTable } from './table'

/** Finds the node from an original, a live object, a store or a snapshot. */
export const nodes = /* @__PURE__ */ createTable<StateNode>()

/** The property through which a hook's view gives its `ViewHandle`. */
export const VIEW: unique symbol = Symbol('view')

/** What state needs to know of a hook's view. */
export abstract class ViewHandle {
  /** None for a view of a getter's result. */
  abstract readonly node: StateNode | undefined
  /** What it shows. With no node, that is the getter's result. */
  abstract readonly version: object
  /** Whether it reads and writes live state. */
  abstract readonly isWritable: boolean
  /** Whether what has not been read through it yet has its present value. */
  abstract get showsPresent(): boolean
  /** What it stands for, with its present values if it shows those. */
  abstract unwrap(): object
  /** What it stands for, as it was when it was rendered. */
  abstract unwrapAsRendered(): object
  /** Makes its component depend on everything that it can reach. */
  abstract trackAll(): void
}

function askForHandle(object: object): ViewHandle | undefined {
  const handle = (object as { [VIEW]?: unknown })[VIEW]
  return handle && handle instanceof ViewHandle ? handle : undefined
}

/** The handle of one of our views. */
export function handleOf(value: unknown): ViewHandle | undefined {
  return isObject(value) && !nodes.get(value) ? askForHandle(value) : undefined
}

/** `unwrap`, for an object that is known to have no node. */
export function unwrapNodeless<T extends object>(object: T): T {
  return getUntracked(object) ?? (askForHandle(object)?.unwrap() as T | undefined) ?? object
}

/** What a view, ours or valtio's, stands for. Any other value is returned as it is. */
export const unwrap = <T>(value: T): T => (isObject(value) && !nodes.get(value) ? unwrapNodeless(value) : value)

/** The node behind any form of an object in state. */
export function nodeOf(value: unknown): StateNode | undefined {
  if (!isObject(value)) return
  return nodes.get(value) ?? nodes.get(getUntracked(value)) ?? askForHandle(value)?.node
}

/** The node whose original `value` is. For a value in a node's `known`, that is the child. */
export function childOf(value: unknown): StateNode | undefined {
  const node = nodes.get(value)
  return node?.original === value ? node : undefined
}

/** Whether `value`, which belongs to `node`, is the state itself and not a snapshot of it. */
export const isState = (node: StateNode, value: unknown): boolean =>
  value === node.original || value === node.live || value === node.owner

/** The node behind `value`, if that is state or a writable view of it. */
export function liveNodeOf(value: unknown): StateNode | undefined {
  const node = nodes.get(value)
  if (node) return isState(node, value) ? node : undefined
  const handle = isObject(value) ? askForHandle(value) : undefined
  return handle?.isWritable ? handle.node : undefined
}

/** The original behind any form of an object in state. Any other value, and one in `ref`, is returned as it is. */
export function originalOf(value: unknown): unknown {
  const original = nodeOf(value)?.original ?? value
  return original === value || isRef(value as object) ? value : original
}

/** Whether `found`, which is in an original, is the value that the node knows there. The app may have put a proxy. */
export function isKnownAs(known: unknown, found: unknown): boolean {
  return Object.is(known, found) || (isObject(known) && liveNodeOf(found)?.original === known)
}

let createLive: (node: StateNode) => object

/** Says how live forms are made. They write state, and writing makes more of them, so an import would be a cycle. */
export function setLiveFactory(factory: typeof createLive): void {
  createLive = factory
}

/** What the store hands out for `node`. */
export const liveOf = (node: StateNode): object => (node.live ??= createLive(node))
