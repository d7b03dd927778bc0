//! Puts snapshots on Cloudflare: the commands `deploy`, `publish`, `rollback`, `prune` and `purge`.
//!
//! A [`Target`] is the KV namespace that a command works on. Each command but `deploy` is one of its methods,
//! in a file of its own. It reaches KV through the trait in `namespace.rs`, which `rest.rs` implements for
//! Cloudflare and `wrangler.rs` for `wrangler dev`. A [`Deployment`] also creates the namespace and uploads
//! the Worker. `docs/operating.md` describes all this for operators.
//!
//! # The keys
//!
//! | Key | Is |
//! | --- | --- |
//! | `b-HASH` | A block. It is named after its content, so writing it again does no harm. |
//! | `current` | The manifest, which names the live generation and up to two previous ones. |
//! | `rdap-edge-claim-GENERATION` | A claim, which asks prunes to keep that generation's blocks. |
//! | `rdap-edge-pruning-RANDOM` | The lease of a prune, which says that deletes may be under way. |
//! | `rdap-edge-pruning-all-RANDOM` | The lease of a purge. Its name makes it a prune's lease too. |
//!
//! # KV's lag
//!
//! The manifest must never name a generation that lacks a block. But KV has no locks or transactions, and for
//! a while after a write, reads and listings may show the older state. The protocol assumes that this lag is
//! at most `--wait`, and has two rules.
//!
//! - No command decides on the manifest until `--wait` has passed since it started. By then its reads show
//!   all that earlier commands wrote, on any machine.
//! - A command writes its own claim or lease, waits for `--wait`, and only then lists the keys of the others.
//!   So of two commands that overlap, the one that wrote later is sure to see the other's key, and it gives
//!   way. If each sees the other, the one that deletes goes on without touching the claimed blocks, or stops,
//!   so they never wait for each other.
//!
//! # Publishing
//!
//! 1. Claim the new generation. A prune that sees the claim keeps its blocks, including old ones that the
//!    publish found in the namespace and so does not upload.
//! 2. Upload the missing blocks. The manifest does not name them yet, so stopping here does no harm.
//! 3. Wait for `--wait`, after which the claim and the blocks can be seen everywhere.
//! 4. Wait until no lease is held. A prune that missed the claim wrote its lease earlier, so the lease is
//!    seen here. It stays until that prune's deletes can be seen too.
//! 5. List the blocks again. If one is missing, or half of the claim's hour has passed, start over.
//! 6. Read the manifest again, claim the generation that is being replaced, and write the new manifest. A
//!    location that still sees the old manifest serves the old generation, whose blocks that claim keeps for
//!    a prune's grace period.
//!
//! # Pruning
//!
//! A prune writes its lease, waits, and reads the manifest and the claims. It deletes a block only if no
//! generation of the manifest or of a recent claim uses it, and it was not written within the grace period.
//! If a claimed generation is only partly uploaded, its blocks cannot be listed, and nothing is deleted.
//!
//! A lease expires, so that a prune that was killed does not hold up publishes for ever. In return, a prune
//! starts no delete that could show after its lease has expired: see [`lease`].
//!
//! # Rolling back
//!
//! A rollback is a publish with nothing to upload. It claims the previous generation, waits, checks that the
//! manifest still has it as the previous one and that all its blocks are there, and writes the manifest. It
//! waits only for a purge's lease, because a prune keeps what the manifest names.
//!
//! # Purging
//!
//! A purge takes a lease, writes a manifest that names only the live generation, waits until no location can
//! see the old one, and prunes with no grace period. It stops if it sees the pending claim of another
//! generation, since that publish or rollback could bring back what must be removed.

mod account;
mod api;
mod claims;
mod deploy;
mod disclosure;
mod health;
mod lease;
mod namespace;
mod prune;
mod purge;
mod regression;
mod rest;
mod rollback;
mod target;
mod upload;
mod worker;
mod wrangler;

pub use deploy::{DeployOptions, Deployment};
pub use disclosure::Consent;
pub use target::{Location, Target};
pub use upload::Flags;
