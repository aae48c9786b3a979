/** Tests of fs-core against a model of POSIX, on a disk in memory that can crash and fail. */
package org.cffs.model;
