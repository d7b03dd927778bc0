import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["build", "dist", "target", ".wrangler"] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "prefer-const": "error", "no-unused-vars": ["error", { ignoreRestSiblings: true }] } },
  { ignores: ["web/**"], languageOptions: { globals: globals.nodeBuiltin } },
  {
    files: ["web/**"],
    languageOptions: { globals: globals.browser },
    rules: {
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
          property,
          message: "Registry text must stay text.",
        })),
      ],
    },
  },
];
