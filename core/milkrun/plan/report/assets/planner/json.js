// A request as JSON: a file, an example or typed text, with the service's faults shown against it.

// A text box much larger than this makes the whole page slow.
const LARGEST_EDITABLE = 1_000_000;

class JsonEditor {
  box = byId("request");
  large = null;
  checks = 0;

  constructor() {
    this.box.addEventListener("input", () => (this.large = null));
    byId("check").addEventListener("click", () => this.check());
    byId("start").addEventListener("click", () => whileBusy(byId("start"), () => this.start()));
  }

  load(name, text) {
    this.large = text.length > LARGEST_EDITABLE ? text : null;
    this.box.value = this.large ? "" : text;
    this.box.scrollTop = 0;
    this.box.placeholder = this.large ? `${name} is loaded. At ${count(text.length / 1e6, 1)} MB it is too large to edit here.` : "";
    byId("request-name").textContent = name;
    this.check();
  }

  async check() {
    const mine = ++this.checks;
    this.showVerdict("Checking…", []);
    try {
      const warnings = await api.validate(this.text);
      if (mine === this.checks) this.showValid(warnings);
    } catch (error) {
      if (mine === this.checks) this.showError(error);
    }
  }

  async start() {
    this.checks++;
    this.showVerdict("Sending…", []);
    try {
      location.hash = `#/runs/${await api.submit(withLivePace(this.text))}`;
      fill(byId("verdict"));
    } catch (error) {
      // The added pace would shift a syntax error's column, so a refused request is checked again as typed.
      if (error.code === 400) await api.validate(this.text).catch((asTyped) => (error = asTyped));
      this.showError(error);
    }
  }

  get text() {
    return this.large ?? this.box.value;
  }

  showVerdict(verdict, entries, style) {
    fill(byId("verdict"), html("p", { class: style }, verdict), shortList(entries, (entry) => entry, 20));
  }

  showValid(warnings) {
    const verdict = warnings.length ? `The request is valid, with ${plural(warnings.length, "warning")}.` : "The request is valid.";
    this.showVerdict(verdict, warnings.map((warning) => html("li", {}, warning)), "good");
  }

  showError(error) {
    if (error.code !== 400) return this.showVerdict(error.message, [], "bad");
    const faults = placeFaults(this.text, error.faults.length ? error.faults : [{ Message: error.message }]);
    const entry = (fault) =>
      html(
        "li",
        { class: "what fault", ...(fault.line && !this.large && pressable(() => this.select(fault))) },
        fault.Message,
        fault.line ? html("small", {}, `Line ${count(fault.line)}: `, html("code", {}, fault.excerpt)) : html("small", {}, fault.Path),
      );
    this.showVerdict(`The request has ${plural(faults.length, "fault")}.`, faults.map(entry), "bad");
    if (faults[0].line && !this.large) this.select(faults[0]);
  }

  select({ offset, excerpt }) {
    // A text box scrolls to its caret when it gains the focus, but not to a selection.
    this.box.blur();
    this.box.setSelectionRange(offset, offset);
    this.box.focus();
    this.box.setSelectionRange(offset, offset + excerpt.length);
  }
}
