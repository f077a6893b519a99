const js = require('@eslint/js');
const globals = require('globals');

module.exports = [
  { ignores: ['target/'] },
  js.configs.recommended,
  { languageOptions: { sourceType: 'script', globals: globals.browser } },
  // These run in the WebView of a user's phone, which may be old.
  { files: ['android/*/src/main/js/*.js'], languageOptions: { ecmaVersion: 2015 } },
  {
    files: ['android/fixtures/**'],
    languageOptions: { sourceType: 'module', globals: { app: false, Capacitor: false, cordova: false } },
  },
  {
    files: ['android/fixtures/react-native/**'],
    languageOptions: { globals: { require: false }, parserOptions: { ecmaFeatures: { jsx: true } } },
    // ESLint does not see that JSX uses a component.
    rules: { 'no-unused-vars': ['error', { varsIgnorePattern: '^[A-Z]' }] },
  },
  { files: ['**/*.cjs'], languageOptions: { sourceType: 'commonjs', globals: globals.node } },
];
