const js = require('@eslint/js')
const globals = require('globals')

module.exports = [
  js.configs.recommended,
  { files: ['.ci/**'], languageOptions: { globals: globals.node } },
  { files: ['explore/report/assets/**'], languageOptions: { sourceType: 'script', globals: globals.browser } }
]
