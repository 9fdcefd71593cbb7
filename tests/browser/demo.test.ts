import { expect, test } from 'vitest'
import { withChromium, withVite } from '../support/browser'

const newProfile = withChromium()
const url = withVite('docs/demo')

const tasksOf = page => () =>
  page.getByLabel('Task', { exact: true }).evaluateAll(inputs => inputs.map(input => input.value))

async function add(page, text: string) {
  await page.getByLabel('New task').fill(text)
  await page.keyboard.press('Enter')
}

test('a task is added, edited in the middle, and found after a reload', async () => {
  const page = await (await newProfile())(url())
  await add(page, 'Buy milk')
  await page.getByLabel('Task', { exact: true }).press('Home')
  for (let i = 0; i < 4; i++) await page.keyboard.press('ArrowRight')
  await page.keyboard.type('oat ')
  await page.reload()
  await expect.poll(tasksOf(page)).toEqual(['Buy oat milk'])
  expect(await page.textContent('header span')).toBe('1 open')
})

test('the form is validated, the usual keys undo and redo, and a second tab follows', async () => {
  const open = await newProfile({ viewport: { width: 720, height: 540 }, deviceScaleFactor: 1.5 })
  const [other, page] = [await open(url()), await open(url())]
  await add(page, 'a')
  expect(await page.getByRole('alert').textContent()).toMatch(/three characters/)
  const tasks = ['Stack the firewood', 'Mend the nets', 'Bake rye bread', 'Heat the sauna']
  for (const text of tasks) await add(page, text)
  await page.keyboard.press('Control+z')
  await expect.poll(tasksOf(other)).toEqual(tasks.slice(0, 3))
  await page.keyboard.press('Control+Shift+z')
  await page.getByLabel('Done').first().check()
  if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT })
  await page.getByRole('button', { name: 'open' }).click()
  await expect.poll(tasksOf(page)).toEqual(tasks.slice(1))
  await expect.poll(tasksOf(other)).toEqual(tasks)
})
