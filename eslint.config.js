import js from "@eslint/js";
import globals from "globals";

const parsesHTML = ["innerHTML", "outerHTML", "insertAdjacentHTML"];

export default [
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: {
      eqeqeq: "error",
      "no-var": "error",
      "no-shadow": "error",
      "prefer-const": "error",
      "no-restricted-properties": [
        "error",
        ...parsesHTML.map((property) => ({ property, message: "Names and programs stay text: build nodes with element()." })),
      ],
      // A modal dialog of the browser's would freeze the page, stop button included.
      "no-alert": "error",
    },
  },
];
