// The worker that holds Python. It can make no request, so its files arrive in the first message.

const DISPATCH = `
import gc, json, pkgutil, sys
gc.set_threshold(100_000)  # fractions are made in great numbers, and hold no cycles
sys.path.insert(0, "/sources")

def call(name, arguments):
    return json.dumps(pkgutil.resolve_name(name)(*json.loads(arguments)), allow_nan=False)

call
`;

function unpack(name, text) {
  const bytes = Uint8Array.fromBase64?.(text) ?? Uint8Array.from(atob(text), (c) => c.charCodeAt());
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const type = name.endsWith(".wasm") ? "application/wasm" : "text/javascript";
  return new Response(stream, { headers: { "Content-Type": type } });
}

async function boot(files, info) {
  const open = (name) => unpack(name, files[name]);
  const module = async (name) => import(URL.createObjectURL(await open(name).blob()));
  self.fetch = async (address) => {
    const name = String(address).replace("memory:/", "");
    if (Object.hasOwn(files, name)) return open(name);
    throw new TypeError("Code on this page cannot make requests.");
  };
  const [loader, engine] = await Promise.all([module("pyodide.mjs"), module("pyodide.asm.mjs")]);
  const python = await loader.loadPyodide({
    indexURL: "memory:/",
    createPyodideModule: engine.default,
    lockFileContents: { info, packages: {} },
    env: { MPAGING_QUIET: "1", PYTHONHASHSEED: "0" },
    stdin: () => null,
    stdout() {},
    stderr() {},
  });
  for (const [path, text] of Object.entries(await open("sources.json").json())) {
    python.FS.mkdirTree(`/sources/${path.replace(/[^/]*$/, "")}`);
    python.FS.writeFile(`/sources/${path}`, text);
  }
  return python.runPython(DISPATCH);
}

onmessage = async ({ data: { files, info }, ports: [page] }) => {
  try {
    const call = await boot(files, info);
    page.onmessage = ({ data: { id, name, json } }) => {
      try {
        page.postMessage({ id, json: call(name, json) });
      } catch (error) {
        const said = String(error.message).trim().split("\n").at(-1);
        page.postMessage(error.name === "PythonError" ? { id, error: said } : { fatal: said });
      }
    };
    page.postMessage({ ready: true });
  } catch (error) {
    page.postMessage({ fatal: String(error.message) });
  }
};
