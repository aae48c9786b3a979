package org.cffs.api;

import java.util.Set;
import java.util.UUID;

/**
 * The file system as a whole.
 *
 * @param label decoded as UTF-8
 * @param sizeBytes the length of the device that it covers
 * @param capacityBytes what files can use in all
 * @param availableBytes what is free for users other than root
 * @param failed whether a disk error or damage has made it read-only or marked it for fsck
 */
public record Volume(
    String label,
    UUID uuid,
    int formatVersion,
    Set<Feature> features,
    long sizeBytes,
    int blockBytes,
    int fragmentBytes,
    int groupBytes,
    long cylinderGroupBytes,
    long journalBytes,
    long capacityBytes,
    long freeBytes,
    long availableBytes,
    long files,
    long freeFiles,
    boolean readOnly,
    boolean failed) {}
