// The report's entry point.

const { plan, details, tiles } = JSON.parse(byId("data").textContent);
const viewer = new Viewer(tiles);
viewer.reset(details);
viewer.show(plan);

const searched = plan.Data.ExecutionTimeSecond;
byId("subtitle").textContent = [
  details.PlanDate && `${viewer.plan.days.at(-1) > 1 ? "From " : ""}${dateName(details.PlanDate)}`,
  searched != null && `planned in ${searched < 120 ? `${count(searched)} s` : duration(searched)}`,
  plan.Finished === false && "interim plan",
].filter(Boolean).join(" · ");
