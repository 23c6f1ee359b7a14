import typescript from 'typescript-eslint';

const markup = 'Build the page with h() and text nodes, so that a name can never become markup.';

export default typescript.config(typescript.configs.recommendedTypeChecked, {
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
        eqeqeq: 'error',
        'max-len': ['error', { code: 140 }],
        'no-restricted-properties': [
            'error',
            ...['innerHTML', 'outerHTML', 'insertAdjacentHTML'].map(property => ({ property, message: markup })),
        ],
        '@typescript-eslint/no-floating-promises': [
            'error',
            { allowForKnownSafeCalls: [{ from: 'package', package: 'node:test', name: ['test', 'describe'] }] },
        ],
    },
});
