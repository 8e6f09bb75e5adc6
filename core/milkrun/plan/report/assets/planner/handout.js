// Handing the plan out: its files, and a link for each driver.

function setUpHandingOut(planner) {
  const dialog = byId("hand-out-dialog");
  const fault = dialog.querySelector(".fault-line");
  const attempt = (control, work) => whileBusy(control, () => work().then(() => fill(fault), (error) => fill(fault, error.message)));

  function link({ Url, QrCode, ExpiresUnix, Current, Token, ...shift }) {
    const name = planner.shiftName(shift);
    const copy = async ({ target }) => {
      address.select();
      // The clipboard's own interface exists only on HTTPS and on this machine.
      await (navigator.clipboard?.writeText(Url) ?? document.execCommand("copy"));
      target.textContent = "Copied";
    };
    const withdraw = ({ target }) => attempt(target, async () => draw(await planner.call("DELETE", `/links/${Token}`)));
    const address = html("input", { readonly: true, value: Url, "aria-label": `Link for ${name}` });
    return html(
      "li",
      {},
      html("img", { src: QrCode, alt: `QR code for ${name}` }),
      html(
        "div",
        { class: "what" },
        html("strong", {}, name),
        !Current && tag("Out of date", "bad"),
        html("small", {}, `Works until ${moment(ExpiresUnix)}`),
        address,
        html("div", { class: "choices" }, html("a", { class: "button", href: Url, target: "_blank", rel: "noreferrer" }, "Open"), button("Copy", copy), button("Withdraw", withdraw)),
      ),
    );
  }

  function draw({ Links, StaleLinks }) {
    fill(byId("links"), Links.map(link));
    byId("send-links").textContent = Links.length ? "Update the drivers' pages" : "Make a link for each route";
    byId("loopback").hidden = !Links.some(({ Url }) => /^(localhost|127\.|\[::1\])/.test(new URL(Url).hostname));
    planner.view.StaleLinks = StaleLinks;
    drawDay(planner);
  }

  byId("hand-out").addEventListener("click", () => {
    fill(byId("links"));
    dialog.showModal();
    attempt(byId("send-links"), () => planner.queue.then(async () => draw(await planner.call("GET", "/links"))));
  });
  byId("send-links").addEventListener("click", ({ target }) =>
    attempt(target, async () => draw(await planner.call("POST", "/links", { Revision: planner.view.Revision, Hours: Number(byId("link-hours").value) }))),
  );
  for (const control of dialog.querySelectorAll("[data-format]")) {
    const { format } = control.dataset;
    const fetchFile = async () => (await api.reply("GET", `/v2/${planner.id}/plan/files/${format}`)).blob();
    control.addEventListener("click", () => attempt(control, async () => save(`plan-${planner.firstDate}.${format}`, await fetchFile())));
  }
}
