import { act, render, waitFor } from '@testing-library/react'
import { useResource } from 'aitta'
import { resource } from 'aitta/plugins'
import { Component, memo, Suspense } from 'react'
import { expect, test } from 'vitest'
import { logged, makeRows, renderCounter } from '../support/helpers'
import { serve } from '../support/server'

class Boundary extends Component {
  state = {}
  static getDerivedStateFromError = error => ({ error })
  render() {
    return this.state.error?.message ?? <Suspense fallback="loading">{this.props.children}</Suspense>
  }
}

test('suspends on the first load, follows props through of(), and throws to the boundary', async () => {
  const { get, requests } = await serve(path => (path === 'bad' ? undefined : `user ${path}`))
  const users = resource((_, id) => get(id))
  const User = ({ id }) => useResource(users.of(id))
  const { container, rerender } = render(
    <Boundary>
      <User id="1" />
    </Boundary>,
  )
  expect(container.textContent).toBe('loading')
  const silence = event => event.preventDefault()
  window.addEventListener('error', silence)
  for (const [id, text] of [
    ['1', 'user 1'],
    ['2', 'user 2'],
    ['1', 'user 1'],
    ['bad', 'HTTP 500'],
  ]) {
    rerender(
      <Boundary>
        <User id={id} />
      </Boundary>,
    )
    await waitFor(() => expect(container.textContent).toBe(text))
  }
  window.removeEventListener('error', silence)
  expect(requests).toEqual(['1', '2', 'bad'])
  logged.length = 0
})

test('a refetch that changes one of 1,000 items renders one row', async () => {
  const rows = makeRows(1000)
  const { get } = await serve(() => rows)
  const list = resource(() => get(''))
  const count = renderCounter()
  const Row = memo(({ row }) => (count(row.id), row.label))
  const List = () => useResource(list).map(row => <Row key={row.id} row={row} />)
  const { container } = render(
    <Boundary>
      <List />
    </Boundary>,
  )
  await waitFor(() => expect(container.textContent).toContain('row 999'))
  count.take()
  rows[7].label = 'new'
  await act(list.refresh)
  expect([container.textContent.includes('new'), count.take()]).toEqual([true, { 7: 1 }])
})
