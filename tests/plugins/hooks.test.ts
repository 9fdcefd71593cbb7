import { hooks } from 'aitta/plugins'
import { createInstance, defineStore, kindOf } from 'aitta/vanilla'
import { proxy } from 'valtio-plugin'
import { expect, test, vi } from 'vitest'
import { expectLogged } from '../support/helpers'

function exercise(create) {
  const log = []
  const state = create({ user: { name: 'a', age: 1, note: 'x' }, list: [{ n: 1 }] }, [
    {
      id: 'logger',
      beforeChange: (path, value, previous, root) => (
        log.push(['before', path, value, previous, root.user !== undefined]),
        true
      ),
      afterChange: (path, value) => void log.push(['after', path, value]),
    },
    { id: 'veto', beforeChange: (path, value) => !(value < 0) },
    { id: 'mask', transformGet: (path, value) => (path.at(-1) === 'name' ? `${value}!` : undefined) },
  ])
  state.user.age = 2
  state.user.age = -1
  state.list[0].n = 5
  delete state.user.note
  return { log, values: [state.user.name, state.user.age] }
}

test('plugin objects get the same arguments, and have the same effect, as under valtio-plugin', () => {
  const theirs = exercise((state, plugins) => proxy.createInstance().use(plugins)(state))
  const ours = exercise((state, plugins) =>
    createInstance()
      .use(...plugins.map(hooks))
      .defineStore({ state }),
  )
  expect(ours).toEqual(theirs)
  expect([ours.log.length, ours.values]).toEqual([7, ['a!', 2]])
})

test('the other hooks run, and one that throws is reported', () => {
  const object = {
    id: 'all',
    ...Object.fromEntries(
      ['onInit', 'onAttach', 'onGet', 'onSubscribe', 'onSnapshot', 'onDispose'].map(name => [name, vi.fn()]),
    ),
    transformSet: (path, value) => (value === 'boom' ? JSON.parse('') : value?.trim?.()),
    canProxy: (value, byDefault) => !value.raw && byDefault(value),
  }
  const store = defineStore({ state: { name: '', first: { raw: true }, later: null } }).use(hooks(object))
  store.name = ' a '
  store.later = { inner: { raw: true } }
  store.$subscribe(() => {})
  store.$snapshot()
  expect([store.name, kindOf(store.first), kindOf(store.later), kindOf(store.later.inner)]).toEqual([
    'a',
    undefined,
    'Object',
    undefined,
  ])
  store.name = 'boom'
  store.$dispose()
  expectLogged(/transformSet of the plugin "all"/)
  expect(object.onGet).toHaveBeenCalledWith(['name'], 'a', store.$state)
  for (const name of ['onInit', 'onAttach', 'onSubscribe', 'onSnapshot', 'onDispose'])
    expect(object[name]).toHaveBeenCalledOnce()
})
