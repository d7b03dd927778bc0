//! Asks a running mirror over HTTP, for the commands that otherwise read a snapshot.
