import js from '@eslint/js'
import reactHooks from 'eslint-plugin-react-hooks'
import { defineConfig } from 'eslint/config'
import globals from 'globals'
import typescript from 'typescript-eslint'

const forbid = (files, regex, message) => ({
  files,
  rules: { 'no-restricted-imports': ['error', { patterns: [{ regex, message }] }] },
})

export default defineConfig(
  { ignores: ['dist', '.cache'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: { ...globals.browser, ...globals.node } },
    rules: {
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
      '@typescript-eslint/no-empty-object-type': ['error', { allowInterfaces: 'always', allowObjectTypes: 'always' }],
    },
  },
  {
    files: ['src/**', 'plugins/**'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  {
    files: ['src/react/**', 'docs/demo/**'],
    plugins: { 'react-hooks': reactHooks },
    rules: { 'react-hooks/rules-of-hooks': 'error', 'react-hooks/exhaustive-deps': 'error' },
  },
  {
    // An augmentation has to repeat the interface's type parameters, used or not.
    files: ['plugins/**', 'src/types.ts', 'tests/types/**'],
    rules: {
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', varsIgnorePattern: '^[SAG_]$' }],
    },
  },
  forbid(['src/reactive/**'], '^(react|aitta|\\.\\./(?!errors$))', 'The reactive layer knows no store and no React.'),
  forbid(
    ['src/store/**', 'src/vanilla.ts', 'src/types.ts'],
    '^aitta|(^|/)react(/|$)',
    'The store layer knows no React.',
  ),
  forbid(
    ['plugins/**'],
    '(^|/)src/|^(react|valtio)|^aitta(?!/(vanilla|types)$)',
    'Plugins use only the public vanilla API.',
  ),
)
