// The code box of the workbench and of the exercises: line numbers, indenting, and Ctrl+Enter.
window.mpEditor = (editor, { gutter, jump, rows, run }) => {
  function numberLines() {
    const lines = editor.value.split("\n");
    editor.rows = Math.max(lines.length + 1, rows);
    gutter.textContent = lines.map((_, index) => index + 1).join("\n");
  }

  // Offer to select this line. With no line, the button is hidden.
  function blame(line) {
    jump.hidden = !Number.isInteger(line);
    jump.textContent = `Go to line ${Number(line)}`;
    jump.onclick = () => {
      const lines = editor.value.split("\n"), end = lines.slice(0, line).join("\n").length;
      editor.focus();
      editor.setSelectionRange(end - (lines[line - 1] ?? "").length, end);
    };
  }

  editor.addEventListener("input", numberLines);
  editor.onkeydown = (event) => {
    if (event.key !== "Enter" || event.isComposing) return;
    event.preventDefault();
    if (event.ctrlKey || event.metaKey) return void run();
    const line = editor.value.slice(0, editor.selectionStart).split("\n").at(-1);
    const indent = line.match(/^\s*/)[0] + (/:\s*$/.test(line) ? "    " : "");
    document.execCommand("insertText", false, `\n${indent}`); // which, unlike a new value, can be undone
  };
  numberLines();
  return { numberLines, blame };
};
