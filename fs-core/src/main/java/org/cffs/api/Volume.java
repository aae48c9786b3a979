package org.cffs.api;

import java.util.Set;
import java.util.UUID;

/**
 * The file system as a whole.
 *
 * @param label decoded as UTF-8
 * @param sizeBytes the length of the device that it covers
 * @param groupBytes how much of a directory one request reads
 * @param capacityBytes what files can use in all
 * @param freeBytes what is free for root
 * @param availableBytes what is free for users other than root
 * @param files the inodes in use
 * @param freeFiles an estimate of how many empty files would still fit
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
