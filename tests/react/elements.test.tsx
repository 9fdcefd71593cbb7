import { act, fireEvent, render } from '@testing-library/react'
import { defineStore } from 'aitta'
import * as React from 'react'
import { Component, useEffect, useState } from 'react'
import { expect, test } from 'vitest'
import { makeRows, renderCounter } from '../support/helpers'

test('$signal updates without its parent, which may be a class, and is never remounted by it', () => {
  const store = defineStore({ state: { n: 0 } })
  const count = renderCounter()
  class Parent extends Component {
    render() {
      count()
      return store.$signal(state => <b>{state.n + this.props.plus}</b>)
    }
  }
  const { container, rerender } = render(<Parent plus={0} />)
  const element = container.firstChild
  count.take()
  act(() => void store.n++)
  expect([container.textContent, count.take()]).toEqual(['1', {}])
  rerender(<Parent plus={10} />)
  expect([container.textContent, container.firstChild]).toEqual(['11', element])
})

test('$signal shows a write from a mount effect, and a later one', () => {
  const store = defineStore({ state: { text: '' } })
  function Parent() {
    useEffect(() => void (store.text = 'mounted'), [])
    return store.$signal(state => state.text)
  }
  const { container } = render(<Parent />)
  expect(container.textContent).toBe('mounted')
  act(() => void (store.text = 'later'))
  expect(container.textContent).toBe('later')
})

test('$each matches the list after each step, and renders only the rows that need it', () => {
  const store = defineStore({ state: { rows: makeRows(3) } })
  const count = renderCounter()
  const { container } = render(
    store.$each(
      state => state.rows,
      row => (count(row.label), `${row.label};`),
    ),
  )
  count.take()
  const steps = [
    [() => (store.rows[1].label = 'edited'), { edited: 1 }],
    [() => store.rows.push({ label: 'end' }), { end: 1 }],
    [() => store.rows.splice(1, 0, { label: 'middle' }), { middle: 1 }],
    [() => store.rows.reverse(), {}],
    [() => store.rows.push(store.rows[0]), { end: 1 }],
    [() => (store.rows = [...'abcdef'].map(label => ({ label }))), { a: 1, b: 1, c: 1, d: 1, e: 1, f: 1 }],
    [() => (store.rows = store.rows.slice(2)), {}],
  ]
  for (const [step, renders] of steps) {
    act(() => void step())
    expect([container.textContent, count.take()]).toEqual([store.rows.map(row => `${row.label};`).join(''), renders])
  }
})

test('$each keeps row state through a move, and is never stale in its index or closure', () => {
  const store = defineStore({ state: { rows: makeRows(2), words: new Set(['a']) } })
  function Row({ children }) {
    const [clicks, setClicks] = useState(0)
    return <p onClick={() => setClicks(clicks + 1)}>{`${children}*${clicks} `}</p>
  }
  const List = ({ mark }) => (
    <>
      {store.$each(
        state => state.rows,
        (row, index) => (
          <Row>{`${index}${mark}${row.id}`}</Row>
        ),
        { key: row => row.id },
      )}
      {store.$each(
        state => state.words,
        word => word,
      )}
    </>
  )
  const { container, rerender } = render(<List mark=":" />)
  fireEvent.click(container.firstChild)
  act(() => void ((store.rows = makeRows(2).reverse()), store.words.add('b')))
  expect(container.textContent).toBe('0:1*0 1:0*1 ab')
  rerender(<List mark="=" />)
  expect(container.textContent).toBe('0=1*0 1=0*1 ab')
})

const Plain = ({ children }) => children
const Hidden = ({ children }) => <React.Activity mode="hidden">{children}</React.Activity>

test.each([Plain, ...(React.Activity ? [Hidden] : [])])('$each remounts only the rows that are new, in %o', Frame => {
  const store = defineStore({ state: { ids: [] } })
  const app = ids => {
    store.ids = ids
    const rows = store.$each(
      state => state.ids,
      id => <input id={id} />,
      { key: id => id },
    )
    return (
      <Frame>
        <b />
        {rows}
        <i />
      </Frame>
    )
  }
  const { container, rerender } = render(app([]))
  let before = []
  for (const text of ['ab', 'cd', 'ad', 'de', 'fg', '', 'f', 'af']) {
    act(() => rerender(app([...text])))
    const inputs = [...container.querySelectorAll('input')]
    expect([...container.children].map(child => child.id || child.tagName).join('')).toBe(`B${text}I`)
    expect(inputs.filter(input => before.includes(input)).map(input => input.id)).toEqual(
      [...text].filter(id => before.some(input => input.id === id)),
    )
    before = inputs
  }
})

test('$each keeps its rows after a render of other rows that never commits', async () => {
  const store = defineStore({ state: { first: [{ id: 'a' }], second: [{ id: 'b' }] } })
  const never = new Promise(() => {})
  function Input({ id }) {
    if (id === 'b') throw never
    return <input id={id} />
  }
  const app = name => (
    <React.Suspense>
      {store.$each(
        state => state[name],
        row => (
          <Input id={row.id} />
        ),
      )}
    </React.Suspense>
  )
  const { container, rerender } = render(app('first'))
  const input = container.firstChild
  await act(async () => React.startTransition(() => rerender(app('second'))))
  await act(async () => {
    rerender(app('first'))
    store.first.push({ id: 'c' })
  })
  expect([...container.children].map(child => child.id)).toEqual(['a', 'c'])
  expect(container.firstChild).toBe(input)
})

test('$signal follows the state that it passes to elements, and passes a store on as it is', () => {
  const store = defineStore({ state: { rows: makeRows(1), words: ['a'], style: { color: 'red' } } })
  const Row = ({ row, owner }) => `${row.label} ${owner === store} `
  const { container } = render(
    store.$signal(state => (
      <b style={state.style}>
        {state.rows.map(row => (
          <Row key={row.id} row={row} owner={store} />
        ))}
        {state.words}
      </b>
    )),
  )
  for (const write of [
    () => (store.rows[0].label = 'x'),
    () => store.words.push('b'),
    () => (store.style.color = 'blue'),
  ])
    act(() => void write())
  expect(container.innerHTML).toBe('<b style="color: blue;">x true ab</b>')
})
