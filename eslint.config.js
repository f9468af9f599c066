import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["src/service/web/vendor"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.browser } },
  { files: ["tests/page/*"], languageOptions: { globals: globals.node } },
];
