import { setupWSConnection } from '@y/websocket-server/utils'
import { defineStore, toPlain } from 'aitta/vanilla'
import { once } from 'node:events'
import { expect, onTestFinished, test, vi } from 'vitest'
import { WebSocket, WebSocketServer } from 'ws'
import { WebsocketProvider } from 'y-websocket'
import * as Y from 'yjs'
import { bindYjs } from '../../docs/recipes/bind-yjs'

test('two clients push to one list while offline, and both items survive', async () => {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 }).on('connection', setupWSConnection)
  await once(server, 'listening')
  onTestFinished(() => void server.close())
  const [a, b] = [0, 1].map(() => {
    const store = defineStore({ state: { items: [], meta: {} } })
    const doc = new Y.Doc()
    const provider = new WebsocketProvider(`ws://127.0.0.1:${server.address().port}`, 'room', doc, {
      WebSocketPolyfill: WebSocket,
      disableBc: true,
    })
    const unbind = bindYjs(store, doc)
    onTestFinished(() => (unbind(), provider.destroy(), doc.destroy()))
    return { store, provider }
  })
  const agree = () => vi.waitFor(() => expect(toPlain(b.store)).toEqual(toPlain(a.store)), { timeout: 10_000 })

  a.store.$patch({ items: [{ text: 'gone' }, { text: 'first', tags: [] }], meta: { title: 'x', old: 1 } })
  await agree()
  for (const { provider } of [a, b]) provider.disconnect()
  a.store.items.shift()
  a.store.items.push({ text: 'a' })
  delete a.store.meta.old
  b.store.items.push({ text: 'b' })
  b.store.items[1].tags.push('edited')
  for (const { provider } of [a, b]) provider.connect()
  await agree()
  expect(a.store.items.map(item => item.text).sort()).toEqual(['a', 'b', 'first'])
  expect([a.store.items[0].tags, a.store.meta]).toEqual([['edited'], { title: 'x' }])
})
