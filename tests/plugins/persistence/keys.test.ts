import { persistent } from 'aitta/plugins'
import { createScope, defineStore } from 'aitta/vanilla'
import { execFileSync } from 'node:child_process'
import { exportStructureState, generateStructureId } from 'structure-id'
import { expect, test } from 'vitest'
import { automaticKeys } from '../../fixtures/records'
import { expectLogged, sleep } from '../../support/helpers'
import { script } from '../../support/script'
import { open, storageWith } from '../../support/storage'

const automatic = { key: undefined }

test('automatic keys are the same in processes that define stores and fields in different orders', () => {
  const program = script(`
    import { defineStore } from 'aitta/vanilla'
    import { persistent } from 'aitta/plugins'
    const keyOf = fields => defineStore({ state: Object.fromEntries(fields.map(name => [name, process.pid])), persist: true }).use(persistent()).$persist.key
    console.log(JSON.stringify(JSON.parse(process.argv[2]).map(keyOf)))`)
  const run = lists =>
    JSON.parse(execFileSync(process.execPath, [program, JSON.stringify(lists)], { encoding: 'utf8' }))
  const keys = automaticKeys.map(({ key }) => key)
  expect(run(automaticKeys.map(({ fields }) => fields))).toEqual(keys)
  expect(run(automaticKeys.map(({ fields }) => fields.toReversed()).reverse()).reverse()).toEqual(keys)
  expect(new Set(keys).size).toBe(keys.length)
})

test("an app's own use of structure-id is left as it was", () => {
  generateStructureId({ mine: 1 })
  const before = exportStructureState()
  open({ theirs: 0 }, storageWith(), automatic)
  expect(exportStructureState()).toEqual(before)
})

test('a second live store with the same automatic key neither reads nor writes it', async () => {
  const storage = storageWith()
  const first = open({ n: 0 }, storage, automatic)
  first.store.n = 1
  await first.store.$persist.flush()
  const second = open({ n: 0 }, storage, automatic)
  await second.store.$persist.ready
  second.store.n += 5
  await second.store.$persist.flush()
  expect([second.store.n, storage.writes, second.errors]).toEqual([
    5,
    ['{"n":1}'],
    [expect.stringMatching(/give it an `id`/)],
  ])
  expect((await first.reload()).n).toBe(1)
})

test('a changed shape leaves the old record, and the warning gives the from that reads it', async () => {
  const storage = storageWith()
  const old = open({ n: 0 }, storage, automatic).store
  old.n = 1
  old.$dispose()
  open({ n: 0, added: 0 }, storage, automatic).store.$dispose()
  await sleep()
  expectLogged(new RegExp(`from: { key: '${old.$persist.key}' }`))
  expect(open({ n: 0, added: 0 }, storage, { ...automatic, from: { key: old.$persist.key } }).store.n).toBe(1)
})

test('a new definition with the same key takes over, with what the old one had pending', async () => {
  const storage = storageWith({}, 2)
  const old = open({ n: 0 }, storage).store
  await old.$persist.ready
  old.n = 1
  const { store } = open({ n: 0 }, storage)
  old.n = 2
  await store.$persist.ready
  await old.$persist.flush()
  expect([store.n, storage.writes]).toEqual([1, ['{"n":1}']])
})

test.each([undefined, 2])('a reactive key saves, resets and loads, and nothing crosses (delay: %s)', async delay => {
  const auth = defineStore({ state: { user: 'a' } })
  const storage = storageWith({ b: '{"list":["b"]}' }, delay)
  const { store } = open({ list: [], local: 0 }, storage, { key: () => auth.user, paths: ['list'] })
  store.list.push('a')
  store.local++
  auth.user = 'b'
  await store.$persist.ready
  expect([store.list, store.local, store.$persist.key]).toEqual([['b'], 1, 'b'])
  auth.user = null
  store.list.push('nobody')
  auth.user = 'a'
  await store.$persist.ready
  expect([store.list, storage.all()]).toEqual([['a'], { a: '{"list":["a"]}', b: '{"list":["b"]}' }])
})

test('a scoped instance neither loads nor saves', async () => {
  const storage = storageWith({ cart: '{"n":1}' })
  const store = defineStore('cart', { state: { n: 0 }, persist: { storage } }).use(persistent())
  const scoped = createScope().get(store)
  scoped.n += 5
  await scoped.$persist.flush()
  expect([store.n, scoped.n, storage.writes]).toEqual([1, 5, []])
})
