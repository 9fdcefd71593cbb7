import { computed, createScope, defineStore, ref } from 'aitta/vanilla'
import { createElement } from 'react'
import { StoreProvider, useStore } from 'aitta'
import { renderToString } from 'react-dom/server'
import { expect, test } from 'vitest'
import { expectLogged, sleep, survivors } from '../support/helpers'

const client = ref({})
const user = defineStore('user', { state: { name: 'nobody', client } })
const sharedName = computed(() => user.name)
const cart = defineStore('cart', {
  state: () => ({ lines: [] }),
  getters: {
    title: state => `${user.name}: ${state.lines}`,
    greet: () => word => `${word} ${user.name}`,
    shared: () => sharedName.value,
  },
  actions: {
    async load(name, wait) {
      user.name = name
      await sleep(wait)
      this.lines.push(this.$sibling(user).name.length)
    },
  },
})
const Title = () => useStore(cart).title + useStore(user, state => state.client && '')

test('200 interleaved requests each render their own data, and leave nothing behind', async () => {
  const refs = []
  const request = async (i: number) => {
    const scope = createScope()
    await scope.get(cart).load(`u${i}`, (i * 7) % 20)
    refs.push(new WeakRef(scope.get(cart)), new WeakRef(scope.get(user)))
    const own = renderToString(createElement(StoreProvider, { scope }, createElement(Title)))
    const fromText = renderToString(createElement(StoreProvider, { state: scope.dehydrate() }, createElement(Title)))
    if (i % 2) scope.dispose()
    return [own, fromText]
  }
  const pages = await Promise.all(Array.from({ length: 200 }, (_, i) => request(i)))
  pages.forEach((page, i) => expect(page).toEqual(Array(2).fill(`u${i}: ${`u${i}`.length}`)))
  expect(renderToString(createElement(Title))).toBe('nobody: ')
  expect(await survivors(refs)).toBe(0)
})

test("a scoped getter's function stays in its scope, and a module's computed stays out of it", () => {
  const scope = createScope()
  scope.get(user).name = 'a'
  expect([scope.get(cart).greet('hi'), scope.get(cart).shared, sharedName.value]).toEqual(['hi a', 'nobody', 'nobody'])
})

test('dehydrated text is safe in a script, and brings back types, deletions and classes', () => {
  class Money {
    cents = 0
    get euros() {
      return this.cents / 100
    }
  }
  const format = () => {}
  const page = defineStore('page', {
    state: () => ({ text: '', tags: new Set(['x']), gone: 1, price: new Money(), format }),
  })
  const server = createScope().get(page)
  const scope = createScope()
  const text = '</script><!-- & \u2028'
  scope.get(page).$patch(state => {
    state.text = text
    state.tags.delete('x')
    state.price.cents = 250
    delete state.gone
  })
  expect(scope.dehydrate()).not.toMatch(/[<>&\u2028]/)
  const loaded = createScope(scope.dehydrate()).get(page)
  expect([loaded.text, loaded.tags.size, 'gone' in loaded, loaded.price.euros, loaded.format]).toEqual([
    text,
    0,
    false,
    2.5,
    format,
  ])
  expect(server.text).toBe('')
})

test('bad input names its cause', () => {
  const scope = createScope()
  scope.get(defineStore({ state: { a: 1, b: 2 } }))
  expect(() => scope.dehydrate()).toThrow(/by id.*a, b/)
  expect(() => scope.get({})).toThrow(/scope.get\(\) got something that is not a store/)
  expect(() => createScope('{"a":')).toThrow(/dehydrate\(\)/)
})

test('a write to the shared instance warns once while a scope has its own', () => {
  const [a, b] = [defineStore('a', { state: { n: 0 } }), defineStore('b', { state: { n: 0 } })]
  const ended = createScope()
  ended.get(b)
  ended.dispose()
  createScope().get(a).n++
  b.n++
  a.n++
  a.n++
  expectLogged(/shared instance of a/)
})
