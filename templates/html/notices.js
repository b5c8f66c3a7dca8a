// A service that is dead cannot write, so the page tells by the reader's clock that it is old.
(() => {
  const overdue = document.getElementById("overdue");
  if (location.pathname.includes(`/${overdue.dataset.run}/`)) return; // The archive is meant to be.
  const timer = setInterval(check, 60_000);
  function check() {
    if (Date.now() < Date.parse(overdue.dataset.after)) return;
    overdue.replaceWith(overdue.content);
    clearInterval(timer);
  }
  check();
})();
