import { defineStore, use } from 'aitta'
import { persistent } from 'aitta/plugins'

use(persistent())

export const cart = defineStore('cart', {
  state: { lines: [], theme: 'light' },
  getters: { text: state => `${state.lines.join()} ${state.theme}` },
  actions: {
    async load() {
      this.lines = await Promise.resolve(['</script>'])
    },
    add() {
      this.lines.push('rye')
      this.theme = 'dark'
    },
  },
  persist: { paths: ['theme'] },
})
