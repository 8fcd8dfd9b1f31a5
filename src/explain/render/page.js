// Steps through the sections, and lights a term's cells on its Karnaugh map.
(() => {
  /**
   * @param {string} selector
   * @param {ParentNode} within
   * @returns {HTMLElement[]}
   */
  const all = (selector, within = document) => [
    .../** @type {NodeListOf<HTMLElement>} */ (within.querySelectorAll(selector)),
  ];
  const sections = all("section");
  const [back, showAll, next] = /** @type {HTMLButtonElement[]} */ (all("nav button"));
  const [jump] = /** @type {HTMLSelectElement[]} */ (all("#jump"));
  const [nav] = all("nav");
  const stepping = () => document.body.classList.contains("stepping");
  let current = 0;

  /** @returns {HTMLDetailsElement | null} */
  const hiddenResult = () => sections[current].querySelector("details:not([open])");

  // On a wide screen a step is a slide: it gets two columns, or smaller type, until it fits.
  // One that would need less than the smallest type keeps its size, and scrolls.
  function fit() {
    const [section, page] = [sections[current], document.documentElement];
    const fits = () =>
      page.scrollHeight <= page.clientHeight &&
      [section, ...all(".table", section)].every((one) => one.scrollWidth <= one.clientWidth + 1);
    /**
     * @param {number} percent
     * @param {boolean} columns
     */
    const layOut = (percent, columns) => {
      section.style.setProperty("--zoom", String(percent / 100));
      section.classList.toggle("columns", columns);
      return fits();
    };
    const isSlide = stepping() && window.innerWidth >= 900;
    for (let percent = 100; isSlide && percent >= 60; percent -= 5) {
      if (layOut(percent, false) || (percent <= 90 && layOut(percent, true))) return;
    }
    layOut(100, false);
  }

  /** @param {number} index */
  function show(index) {
    sections[current].classList.remove("current");
    current = Math.max(0, Math.min(sections.length - 1, index));
    sections[current].classList.add("current");
    jump.selectedIndex = current;
    back.disabled = current === 0;
    next.disabled = current === sections.length - 1 && !hiddenResult();
    nav.style.setProperty("--done", `${(100 * (current + 1)) / sections.length}%`);
    // A page in a notebook's frame has no address of its own.
    if (location.protocol !== "about:") history.replaceState(null, "", `#${sections[current].id}`);
    fit();
    if (stepping()) window.scrollTo(0, 0);
    else sections[current].scrollIntoView();
  }

  // In a quiz, going on first uncovers the result.
  function forward() {
    const result = hiddenResult();
    if (result) result.open = true;
    show(result ? current : current + 1);
  }

  function followAddress() {
    show(sections.findIndex((section) => `#${section.id}` === location.hash));
  }

  /** @type {Record<string, () => void>} */
  const keys = {
    ArrowRight: forward,
    PageDown: forward,
    ArrowLeft: () => show(current - 1),
    PageUp: () => show(current - 1),
    Home: () => show(0),
    End: () => show(sections.length),
  };
  document.addEventListener("keydown", (event) => {
    const action = keys[event.key];
    if (action && !event.altKey && !event.ctrlKey && !event.metaKey && !event.shiftKey) {
      event.preventDefault();
      action();
    }
  });
  back.addEventListener("click", keys.ArrowLeft);
  next.addEventListener("click", forward);
  jump.addEventListener("change", () => show(jump.selectedIndex));
  showAll.addEventListener("click", () => {
    showAll.setAttribute("aria-pressed", String(!document.body.classList.toggle("stepping")));
    show(current);
  });
  window.addEventListener("hashchange", followAddress);
  window.addEventListener("resize", fit);
  document.addEventListener("toggle", fit, true);

  for (const section of sections) {
    jump.add(new Option(all("h2", section)[0].textContent?.replace(" ", ". ")));
    const cells = all("[data-point]", section);
    for (const term of cells.length > 0 ? all("[data-mask]", section) : []) {
      const [mask, value] = [Number(term.dataset.mask), Number(term.dataset.value)];
      const own = cells.filter((cell) => (Number(cell.dataset.point) & mask) === value);
      /** @param {boolean} on */
      const light = (on) => () => {
        for (const element of [term, ...own]) element.classList.toggle("lit", on);
      };
      term.tabIndex = 0;
      for (const name of ["mouseenter", "focus"]) term.addEventListener(name, light(true));
      for (const name of ["mouseleave", "blur"]) term.addEventListener(name, light(false));
    }
  }
  document.body.classList.add("stepping");
  nav.hidden = false;
  followAddress();
})();
