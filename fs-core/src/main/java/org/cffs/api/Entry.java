package org.cffs.api;

/**
 * A name in a directory.
 *
 * @param name the caller's own copy, which {@code equals} compares by identity
 * @param stat what the name stands for
 * @param next the position at which the listing continues; it is at least 3
 */
@SuppressWarnings("ArrayRecordComponent") // Each listing hands out its own copy of the name.
public record Entry(byte[] name, Stat stat, long next) {}
