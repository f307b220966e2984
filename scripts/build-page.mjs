import { build } from "esbuild";

const PAGE = "packages/dashboard/src/page";

/** The dashboard's page, as the files in dist/dashboard. */
export function buildPage(root) {
  return build({
    absWorkingDir: root,
    entryPoints: { page: `${PAGE}/main.tsx`, index: `${PAGE}/index.html`, icon: `${PAGE}/icon.svg` },
    loader: { ".html": "copy", ".svg": "copy" },
    outdir: "dist/dashboard",
    bundle: true,
    minify: true,
    target: "es2023",
    metafile: true,
    logLevel: "warning",
  });
}
