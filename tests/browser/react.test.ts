import { transformAsync } from '@babel/core'
import { expect, test } from 'vitest'
import { withChromium, withVite } from '../support/browser'

const compiler = {
  name: 'react-compiler',
  enforce: 'pre',
  transform: (code, id) =>
    id.endsWith('compiled.jsx')
      ? transformAsync(code, { filename: id, parserOpts: { plugins: ['jsx'] }, plugins: ['react-compiler'] })
      : undefined,
}

const newProfile = withChromium()
const url = withVite('tests/browser/pages', {
  plugins: [compiler],
  optimizeDeps: { include: ['react/compiler-runtime'] },
})

test.each(['pair', 'field', 'action'])('a controlled input keeps its caret and its composition (%s)', async id => {
  const page = await (await newProfile())(url('fields.html'))
  await page.press(`#${id}`, 'Home')
  await page.keyboard.press('ArrowRight')
  await page.keyboard.type('bc')
  const session = await page.context().newCDPSession(page)
  for (const text of ['k', 'か', 'かん'])
    await session.send('Input.imeSetComposition', { text, selectionStart: text.length, selectionEnd: text.length })
  await session.send('Input.insertText', { text: '漢' })
  expect(await page.evaluate(id => [window.form[id], document.activeElement.selectionStart], id)).toEqual(['abc漢d', 4])
})

test('a number can be typed one key at a time', async () => {
  const page = await (await newProfile())(url('fields.html'))
  await page.press('#number', 'Control+a')
  await page.keyboard.type('-1.05')
  expect([await page.inputValue('#number'), await page.evaluate(() => window.form.number)]).toEqual(['-1.05', -1.05])
})

test.each(['transition', 'deferred'])('no commit shows two values while a timer writes (%s)', async id => {
  const page = await (await newProfile())(url('tearing.html'))
  for (const cells of [12, 24]) {
    await page.dispatchEvent(`#${id}`, 'click')
    await page.waitForFunction(cells => document.querySelectorAll('i').length >= cells, cells)
  }
  await page.waitForFunction(() => new Set(window.commits.flat()).size > 10)
  expect((await page.evaluate(() => window.commits)).filter(values => values.length > 1)).toEqual([])
})

test('components built with React Compiler update through every hook', async () => {
  const page = await (await newProfile())(url('compiled.html'))
  for (const n of ['1', '2']) {
    await page.click('button')
    await expect.poll(() => page.locator('i').allTextContents()).toEqual(Array(12).fill(n))
  }
  expect(await page.evaluate(() => window.uncompiled)).toEqual([])
})
