// Compile the modules of Pyodide's standard library that a first answer imports. Otherwise the
// reader's browser spends most of the wait in compiling them.
// Run by runtime.py under Node, in a folder that holds the runtime. The argument names the output.
import { writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";

const { loadPyodide } = await import(pathToFileURL("pyodide.mjs"));
const python = await loadPyodide({ indexURL: process.cwd(), env: { PYTHONHASHSEED: "0" } });
python.runPython(`
import bisect, contextlib, copy, dataclasses, fractions, heapq, html, json, linecache, pkgutil
import decimal, importlib.util, marshal, pickle, random, string, sys, traceback, typing, zipfile

library = next(path for path in sys.path if path.endswith(".zip"))
used = {getattr(module, "__file__", None) for module in sys.modules.values()}
with zipfile.ZipFile(library) as old, zipfile.ZipFile("/compiled.zip", "w") as new:
    for entry in old.infolist():
        content, path = old.read(entry), f"{library}/{entry.filename}"
        if path in used:
            code = compile(content, path, "exec", dont_inherit=True)
            unchecked = (1).to_bytes(4, "little") + importlib.util.source_hash(content)  # PEP 552
            content = importlib.util.MAGIC_NUMBER + unchecked + marshal.dumps(code)
            entry = zipfile.ZipInfo(entry.filename + "c")
        new.writestr(entry, content)
`);
writeFileSync(process.argv[2], python.FS.readFile("/compiled.zip"));
