// Runs the commands of the scheduled refresh day after day, against failing sources and a fake of Cloudflare's API, and
// holds the Worker's answers against a model of the rules. libfaketime moves the commands' clock.
//
// SIMULATED_DAYS and SIMULATION_SEED choose the run. `make bench ONLY=year` runs a whole year.

import assert from "node:assert/strict";
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { inflateRawSync } from "node:zlib";

import { root } from "../scripts/workerd.js";
import { Cloudflare } from "./support/cloudflare.js";
import { DAY_MS, DELIVERIES, PERSON, SOURCES, START, dailySources } from "./support/daily-sources.js";
import { random } from "./support/data.js";
import { cli, exec, fails, rawValues, scratch, succeeds } from "./support/harness.js";

const DAYS = Number(process.env.SIMULATED_DAYS ?? 45);
const SEED = Number(process.env.SIMULATION_SEED ?? 1);
/** `max_stale` is half a day more, so that the hour of a run does not decide. */
const STALE_DAYS = 3;
const HOUR_MS = DAY_MS / 24;
const NAMES = Object.keys(SOURCES);
const FAILURES = [...Object.keys(DELIVERIES).filter((delivery) => delivery !== "whole"), "older file"];

const unit = readFileSync(join(root, "deploy/rdap-edge-refresh.service"), "utf8");
const fakeTime = (await succeeds(exec("faketime", ["-f", "+0", "printenv", "LD_PRELOAD"]))).trim();

/** An operator's machine, with the configuration and the commands of the systemd unit. */
class Machine {
  config = scratch("sources.toml");
  home = dirname(this.config);

  constructor(cloudflare, urls) {
    Object.assign(this, { cloudflare, urls });
    const [build, publish, prune] = unit
      .replace("/etc/rdap-edge/sources.toml", this.config)
      .replaceAll("${KV_NAMESPACE_ID}", "namespace1 --wait 0")
      .match(/(?<=bin\/rdap-edge )\w.*/g)
      .map((command) => command.split(" "));
    this.commands = { build, publish, prune, purge: prune.with(0, "purge") };
  }

  configure(withhold) {
    const rules = `max_stale = "${STALE_DAYS * 24 + 12}h"\nretry_for = "0s"\nblock_bytes = 400`;
    writeFileSync(
      this.config,
      `${rules}\nwithhold = ${JSON.stringify(withhold)}\nsources = ${JSON.stringify(this.urls)}`,
    );
  }

  /** Starts a command at a simulated time. */
  run(command, time) {
    const clock = {
      LD_PRELOAD: fakeTime,
      FAKETIME: `${Math.round((time - Date.now()) / 1000)}`.replace(/^\d/, "+$&"),
      FAKETIME_DONT_FAKE_MONOTONIC: "1",
      NO_FAKE_STAT: "1",
    };
    const env = { ...this.cloudflare.env, ...clock, XDG_CACHE_HOME: join(this.home, "cache") };
    return cli(this.commands[command], { env, cwd: this.home });
  }

  files(directory) {
    return readdirSync(join(this.home, directory), { recursive: true, withFileTypes: true }).filter((entry) =>
      entry.isFile(),
    );
  }
}

/** What the rules allow, worked out without the product. */
class Model {
  /** Each source's last good edition, and the day on which its server last delivered that. */
  good = {};
  /** The editions that the mirror must have, and the sources that it must show as stale. */
  live;

  /** Takes in a day's deliveries, and returns whether the build must succeed. */
  refresh(day, plan) {
    for (const [name, { edition, delivery }] of Object.entries(plan))
      if (delivery === "whole" && edition >= (this.good[name]?.edition ?? 0)) this.good[name] = { edition, day };
    return NAMES.every((name) => day - this.good[name].day <= STALE_DAYS);
  }

  publish(day) {
    const editions = NAMES.map((name) => this.good[name].edition);
    this.live = { editions, stale: NAMES.filter((name) => this.good[name].day < day).length };
  }
}

/** Returns a function that plans each day's deliveries. A failure lasts one day, or now and then beyond `max_stale`. */
function weather({ below, pick }, model, seen) {
  const failing = {};
  return (day, name) => {
    if (day > 3 && !(failing[name]?.until > day) && below(8) === 0) {
      const failure = pick(FAILURES.filter((it) => it !== "older file" || !SOURCES[name].isUndated));
      failing[name] = { failure, until: day + pick([1, 1, 1, 1, 2, 3, STALE_DAYS + 2]) };
    }
    const last = model.good[name]?.edition;
    if (!(failing[name]?.until > day)) return { edition: day > 3 && below(5) === 0 ? last : day, delivery: "whole" };
    const { failure } = failing[name];
    seen(failure);
    return failure === "older file"
      ? { edition: last - 1 - below(3), delivery: "whole" }
      : { edition: day, delivery: failure };
  };
}

async function observe(client) {
  const editions = await Promise.all(NAMES.map((name) => SOURCES[name].edition(client)));
  return { editions, stale: (await client.get("health")).sources.filter((source) => source.stale_since).length };
}

/** Kills a command at one of its writes to the API, which may or may not take effect. Returns whether it got that far. */
async function killAtWrite(cloudflare, running, { below }) {
  let writesLeft = 1 + below(3);
  const takesEffect = below(2) === 0;
  cloudflare.intercept = async ({ method }, perform) => {
    if (method === "GET" || --writesLeft !== 0) return undefined;
    if (takesEffect) perform();
    running.child.kill("SIGKILL");
    await running;
    return [500, {}];
  };
  const { code } = await running;
  cloudflare.intercept = () => undefined;
  return code === "SIGKILL";
}

test(`after each of ${DAYS} days, the mirror has the newest good data, without the removed person`, async (context) => {
  const [cloudflare, sources, model, dice] = [
    await Cloudflare.start(),
    await dailySources(),
    new Model(),
    random(SEED),
  ];
  const [machine, client] = [new Machine(cloudflare, sources.urls), await cloudflare.worker()];
  const [events, most] = [{}, { "cached files": 0, "snapshot files": 0, "KV keys": 0 }];
  const seen = (event) => (events[event] = (events[event] ?? 0) + 1);
  const planFor = weather(dice, model, seen);
  const showsPerson = (bytes) => bytes.includes(PERSON.name);
  const blocks = () => cloudflare.keys().filter((key) => key.startsWith("b-"));
  const isInKv = () => blocks().some((key) => showsPerson(inflateRawSync(cloudflare.visible(key).value.subarray(5))));
  let [isRemoved, hasLostList, firstBlocks] = [false, false, undefined];

  for (let day = 0; day < DAYS; day++) {
    const told = `seed ${SEED}, day ${day}`;
    sources.plan = Object.fromEntries(NAMES.map((name) => [name, planFor(day, name)]));
    const isBuilt = model.refresh(day, sources.plan);
    const isRemovalDay = isBuilt && !isRemoved && day >= DAYS / 3;
    isRemoved ||= isRemovalDay;
    machine.configure(isRemoved ? [PERSON.handle] : []);
    let time = START + day * DAY_MS + HOUR_MS;

    // A run that is killed is followed by the schedule's next one, two hours later.
    const victim = day > 0 && dice.pick(["build", "publish", "prune", ...Array(5)]);
    const before = model.live;
    if (isBuilt) model.publish(day);
    if (victim === "build") {
      const running = machine.run("build", time);
      sources.stall = () => running.child.kill("SIGKILL");
      assert.equal((await running).code, "SIGKILL", told);
      assert.deepEqual(await observe(client), before, told);
      seen("killed build");
    } else if (victim && isBuilt) {
      await succeeds(machine.run("build", time));
      if (victim === "prune") await succeeds(machine.run("publish", time));
      if (await killAtWrite(cloudflare, machine.run(victim, time), dice)) seen(`killed ${victim}`);
      assert.ok(
        [before, model.live].map((it) => JSON.stringify(it)).includes(JSON.stringify(await observe(client))),
        told,
      );
    }
    time += 2 * HOUR_MS;

    if (isBuilt) for (const command of ["build", "publish", "prune"]) await succeeds(machine.run(command, time));
    else {
      await fails(machine.run("build", time), /longer ago than max_stale/);
      seen("source too stale");
    }
    if (isRemovalDay) {
      await succeeds(machine.run("purge", time + 2 * HOUR_MS));
      seen("removal");
    }
    if (isRemoved) assert.ok(!rawValues(join(machine.home, "snapshot")).some(showsPerson) || !isBuilt, told);
    if (isBuilt && isRemoved && !hasLostList && day >= (DAYS * 2) / 3) {
      machine.configure([]);
      await succeeds(machine.run("build", time));
      await fails(machine.run("publish", time), /no longer withheld/);
      hasLostList = Boolean(seen("lost list"));
    }

    assert.deepEqual(await observe(client), model.live, `${told}: ${JSON.stringify(sources.plan)}`);
    const answers = await Promise.all([`entity/${PERSON.handle}`, "ip/12.7.0.1"].map((path) => client.get(path)));
    const shown = [...answers.map((answer) => showsPerson(JSON.stringify(answer))), isInKv()];
    assert.deepEqual(shown, Array(3).fill(!isRemoved), told);

    // A copy has its metadata and a lock. KV has three generations and one within its grace, each with a claim.
    firstBlocks ??= blocks().length;
    const used = [machine.files("cache").length, machine.files("snapshot").length, cloudflare.keys().length];
    const bounds = [3 * NAMES.length + 1, firstBlocks * 1.2, firstBlocks * 2];
    assert.ok(
      used.every((count, at) => count <= bounds[at]),
      `${told}: ${used} is over ${bounds}`,
    );
    Object.keys(most).forEach((name, at) => (most[name] = Math.max(most[name], used[at])));
    cloudflare.calls.length = 0;
  }

  const kills = ["build", "publish", "prune"].map((command) => `killed ${command}`);
  assert.deepEqual(
    Object.keys(events).sort(),
    [...FAILURES, ...kills, "source too stale", "removal", "lost list"].sort(),
  );
  context.diagnostic(JSON.stringify({ ...events, "blocks on the first day": firstBlocks, "at most": most }));
});
