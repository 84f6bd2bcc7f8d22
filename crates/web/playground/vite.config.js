import { defineConfig } from "vite";

export default defineConfig({
  // Relative addresses let the site be served from any folder.
  base: "./",
  build: {
    outDir: "../../../target/playground",
    emptyOutDir: true,
    // The first versions that have `light-dark()`.
    target: ["chrome123", "firefox120", "safari17.5"],
  },
});
