import * as React from 'react'
import { isSameList } from '../kinds/kind'
import type { Captured } from '../state/capture'
import { nodeOf } from '../state/forms'
import type { StateNode } from '../state/node'
import { resolve } from '../store/instance'
import { useProvided } from './context'
import { introduceRenderer } from './rendering'
import { useSelection } from './selection'
import { signalAt } from './signal-paths'

type Selector<T> = (store: unknown) => T
type RenderRow = (item: unknown, index?: number) => React.ReactNode
type KeyOf = (item: unknown, index: number) => React.Key

function Signal({ store, selector }: { store: object; selector: Selector<unknown> }): React.ReactNode {
  const provided = useProvided()
  return useSelection({ source: resolve(store, provided?.scope), selector }, provided) as React.ReactNode
}

const itself = (item: unknown): unknown => item

interface RowProps {
  item: unknown
  render: RenderRow
  index: number | undefined
}

const Row = /* @__PURE__ */ React.memo(function Row({ item, render, index }: RowProps) {
  return render(useSelection({ source: item, selector: itself }), index)
})

let lastRowKey = 0

/** An object has a key for good. It is negative, since any other item goes by its index. */
function defaultKey(node: StateNode | undefined, index: number): React.Key {
  return node ? (node.rowKey ||= --lastRowKey) : index
}

/** Which rows a list has. The items are originals, not snapshots, so that the list follows only that, and each row its own item. */
interface Rows {
  keys: string[]
  items: unknown[]
}

function rowsOf(list: Iterable<unknown> | null | undefined, keyOf: KeyOf | undefined): Rows {
  const rows: Rows = { keys: [], items: [] }
  const counts = new Map<string, number>()
  for (const item of list ?? []) {
    const node = nodeOf(item)
    const index = rows.keys.length
    const key = `${keyOf ? keyOf(item, index) : defaultKey(node, index)}`
    // The same item may be in the list twice.
    const count = counts.get(key) ?? 0
    counts.set(key, count + 1)
    rows.keys.push(`${count}:${key}`)
    rows.items.push(node?.original ?? item)
  }
  return rows
}

function captureRows(rows: Rows, previous?: Captured<Rows>): Captured<Rows> {
  const isSame = previous && isSameList(rows.keys, previous.value.keys) && isSameList(rows.items, previous.value.items)
  return isSame ? previous : { value: rows, touchedAt: 0 }
}

function haveCommonKey(a: string[], b: string[]): boolean {
  const keys = new Set(a)
  return b.some(key => keys.has(key))
}

/**
 * A key for the list as a whole, which changes when it keeps none of its rows. React then inserts the new rows as one.
 * To insert them one by one takes it time in the square of their number.
 */
function useListKey(keys: string[]): number {
  const committed = React.useRef({ keys, listKey: 0 })
  const last = committed.current
  const listKey = keys === last.keys || haveCommonKey(last.keys, keys) ? last.listKey : last.listKey + 1
  // Unlike other effects, this one runs in a hidden tree too.
  React.useInsertionEffect(() => {
    committed.current = { keys, listKey }
  })
  return listKey
}

interface EachProps {
  store: object
  selector: Selector<Iterable<unknown> | null | undefined>
  render: RenderRow
  keyOf: KeyOf | undefined
}

function Each({ store, selector: selectList, render, keyOf }: EachProps): React.ReactNode {
  const provided = useProvided()
  const selector = React.useCallback((source: unknown) => rowsOf(selectList(source), keyOf), [selectList, keyOf])
  const source = resolve(store, provided?.scope)
  const { keys, items } = useSelection({ source, selector, capture: captureRows }, provided) as Rows
  const rows = items.map((item, i) =>
    React.createElement(Row, { key: keys[i], item, render, index: render.length > 1 ? i : undefined }),
  )
  return React.createElement(React.Fragment, { key: useListKey(keys) }, rows)
}

/** The members that a store from the `aitta` entry has, beyond a vanilla one's. */
export function createElementMembers(store: object): object {
  introduceRenderer()
  const show = (selector: Selector<unknown>): React.ReactElement =>
    React.createElement(Signal, { store, selector, key: 'signal' })
  return {
    $signal: (selector?: Selector<unknown>) =>
      selector === undefined ? signalAt([], show) : React.createElement(Signal, { store, selector }),
    $each: (selector: EachProps['selector'], render: RenderRow, options?: { key?: KeyOf }) =>
      React.createElement(Each, { store, selector, render, keyOf: options?.key }),
  }
}
