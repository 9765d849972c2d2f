// The notes beside the slide, for rehearsing or where a second window is blocked.
Reveal.on("ready", () => {
  Reveal.addKeyBinding({ keyCode: 84, key: "T", description: "Show or hide the notes" }, () => {
    Reveal.configure({ showNotes: !Reveal.getConfig().showNotes });
    Reveal.layout();
  });
});

// A control keeps the keyboard once it is touched. A clicker sends these keys, and must still work.
document.addEventListener("keydown", (event) => {
  const action = { PageDown: Reveal.next, PageUp: Reveal.prev, Escape: () => {} }[event.key];
  if (!action || !event.target.closest("[data-explorer]")) return;
  event.preventDefault();
  event.stopPropagation();
  event.target.blur();
  action();
}, { capture: true });

// The title slide leads to reveal.js's layout for paper.
document.querySelector(".slides h1")?.parentElement.insertAdjacentHTML("beforeend",
  `<p class="handout">To print: <a href="?print-pdf">handout</a>, or
   <a href="?print-pdf&showNotes=separate-page">with notes</a></p>`);

// reveal.js calls itself an application, which stops a screen reader from reading it as a page.
Reveal.on("ready", () => {
  Reveal.getSlidesElement().removeAttribute("role");
  Reveal.getRevealElement().setAttribute("role", "main");
});
