//! Asks the registries' own RDAP servers for what a snapshot lacks.
