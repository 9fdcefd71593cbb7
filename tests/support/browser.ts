import { createServer } from 'vite'
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest'
import { aliases } from './aliases'
import { launchChromium } from './chromium'

/** Starts Chromium for this file. Returns a function that opens a fresh profile, whose tabs may log no error. */
export function withChromium() {
  let browser
  beforeAll(async () => void (browser = await launchChromium()))
  afterAll(() => browser.close())
  return async (options = {}) => {
    const profile = await browser.newContext(options)
    const problems = []
    profile.on('weberror', error => problems.push(error.error().stack))
    profile.on('console', message => /error|warning/.test(message.type()) && problems.push(message.text()))
    onTestFinished(async () => {
      await profile.close()
      expect(problems).toEqual([])
    })
    return async (url: string) => {
      const page = await profile.newPage()
      await page.goto(url)
      return page
    }
  }
}

/** Serves `root` with a real Vite dev server for this file. Returns a function that gives its address. */
export function withVite(root: string, config = {}) {
  let server
  beforeAll(async () => {
    const cacheDir = `${process.cwd()}/node_modules/.vite/${root.replace(/\W/g, '-')}`
    server = await createServer({
      root,
      cacheDir,
      configFile: false,
      resolve: { alias: aliases },
      logLevel: 'silent',
      server: { host: '127.0.0.1', port: 0 },
      ...config,
    })
    await server.listen()
  })
  afterAll(() => server.close())
  return (path = '') => server.resolvedUrls.local[0] + path
}
