Minimize
 cost: 380 built_0
  + 30 tankers_0_0
  + 9 tankers_0_1
  + 35 tankers_0_2
  + 3 tankers_0_3
  + 16 tankers_0_4
  + 14 tankers_0_5
  + 13 tankers_0_6
  + 18 tankers_0_7
  + 32 tankers_0_8
  + 37 tankers_0_9
  + 35 tankers_0_10
  + 2 tankers_0_11
  + 18 tankers_0_12
  + 39 tankers_0_13
  + 7 tankers_0_14
  + 10 tankers_0_15
  + 13 tankers_0_16
  + 20 tankers_0_17
  + 32 tankers_0_18
  + 34 tankers_0_19
  + 304 built_1
  + 19 tankers_1_0
  + 15 tankers_1_1
  + 27 tankers_1_2
  + 14 tankers_1_3
  + 5 tankers_1_4
  + 11 tankers_1_5
  + 10 tankers_1_6
  + 16 tankers_1_7
  + 32 tankers_1_8
  + 27 tankers_1_9
  + 35 tankers_1_10
  + 11 tankers_1_11
  + 19 tankers_1_12
  + 36 tankers_1_13
  + 13 tankers_1_14
  + 3 tankers_1_15
  + 2 tankers_1_16
  + 26 tankers_1_17
  + 31 tankers_1_18
  + 23 tankers_1_19
  + 244 built_2
  + 4 tankers_2_0
  + 30 tankers_2_1
  + 14 tankers_2_2
  + 32 tankers_2_3
  + 16 tankers_2_4
  + 21 tankers_2_5
  + 21 tankers_2_6
  + 24 tankers_2_7
  + 36 tankers_2_8
  + 9 tankers_2_9
  + 37 tankers_2_10
  + 29 tankers_2_11
  + 29 tankers_2_12
  + 33 tankers_2_13
  + 28 tankers_2_14
  + 22 tankers_2_15
  + 19 tankers_2_16
  + 38 tankers_2_17
  + 33 tankers_2_18
  + 7 tankers_2_19
  + 368 built_3
  + 40 tankers_3_0
  + 37 tankers_3_1
  + 26 tankers_3_2
  + 44 tankers_3_3
  + 42 tankers_3_4
  + 32 tankers_3_5
  + 34 tankers_3_6
  + 28 tankers_3_7
  + 16 tankers_3_8
  + 36 tankers_3_9
  + 12 tankers_3_10
  + 45 tankers_3_11
  + 28 tankers_3_12
  + 7 tankers_3_13
  + 38 tankers_3_14
  + 42 tankers_3_15
  + 42 tankers_3_16
  + 33 tankers_3_17
  + 14 tankers_3_18
  + 33 tankers_3_19
  + 300 built_4
  + 27 tankers_4_0
  + 21 tankers_4_1
  + 18 tankers_4_2
  + 27 tankers_4_3
  + 25 tankers_4_4
  + 14 tankers_4_5
  + 16 tankers_4_6
  + 11 tankers_4_7
  + 12 tankers_4_8
  + 26 tankers_4_9
  + 13 tankers_4_10
  + 27 tankers_4_11
  + 12 tankers_4_12
  + 13 tankers_4_13
  + 21 tankers_4_14
  + 25 tankers_4_15
  + 25 tankers_4_16
  + 21 tankers_4_17
  + 9 tankers_4_18
  + 23 tankers_4_19
  + 228 built_5
  + 21 tankers_5_0
  + 17 tankers_5_1
  + 17 tankers_5_2
  + 22 tankers_5_3
  + 17 tankers_5_4
  + 8 tankers_5_5
  + 10 tankers_5_6
  + 7 tankers_5_7
  + 19 tankers_5_8
  + 22 tankers_5_9
  + 21 tankers_5_10
  + 22 tankers_5_11
  + 12 tankers_5_12
  + 20 tankers_5_13
  + 17 tankers_5_14
  + 18 tankers_5_15
  + 17 tankers_5_16
  + 22 tankers_5_17
  + 17 tankers_5_18
  + 18 tankers_5_19
  + 240 built_6
  + 25 tankers_6_0
  + 10 tankers_6_1
  + 31 tankers_6_2
  + 8 tankers_6_3
  + 11 tankers_6_4
  + 11 tankers_6_5
  + 9 tankers_6_6
  + 15 tankers_6_7
  + 31 tankers_6_8
  + 32 tankers_6_9
  + 34 tankers_6_10
  + 6 tankers_6_11
  + 17 tankers_6_12
  + 36 tankers_6_13
  + 8 tankers_6_14
  + 5 tankers_6_15
  + 8 tankers_6_16
  + 22 tankers_6_17
  + 30 tankers_6_18
  + 28 tankers_6_19
  + 368 built_7
  + 4 tankers_7_0
  + 31 tankers_7_1
  + 14 tankers_7_2
  + 32 tankers_7_3
  + 16 tankers_7_4
  + 22 tankers_7_5
  + 22 tankers_7_6
  + 24 tankers_7_7
  + 36 tankers_7_8
  + 8 tankers_7_9
  + 37 tankers_7_10
  + 30 tankers_7_11
  + 29 tankers_7_12
  + 33 tankers_7_13
  + 29 tankers_7_14
  + 22 tankers_7_15
  + 19 tankers_7_16
  + 39 tankers_7_17
  + 33 tankers_7_18
  + 6 tankers_7_19
Subject To
 capacity_0: tankers_0_0 + tankers_0_1 + tankers_0_2 + tankers_0_3 + tankers_0_4 + tankers_0_5 + tankers_0_6 + tankers_0_7 + tankers_0_8 + tankers_0_9 + tankers_0_10 + tankers_0_11 + tankers_0_12 + tankers_0_13 + tankers_0_14 + tankers_0_15 + tankers_0_16 + tankers_0_17 + tankers_0_18 + tankers_0_19 - 70 built_0 <= 0
 capacity_1: tankers_1_0 + tankers_1_1 + tankers_1_2 + tankers_1_3 + tankers_1_4 + tankers_1_5 + tankers_1_6 + tankers_1_7 + tankers_1_8 + tankers_1_9 + tankers_1_10 + tankers_1_11 + tankers_1_12 + tankers_1_13 + tankers_1_14 + tankers_1_15 + tankers_1_16 + tankers_1_17 + tankers_1_18 + tankers_1_19 - 51 built_1 <= 0
 capacity_2: tankers_2_0 + tankers_2_1 + tankers_2_2 + tankers_2_3 + tankers_2_4 + tankers_2_5 + tankers_2_6 + tankers_2_7 + tankers_2_8 + tankers_2_9 + tankers_2_10 + tankers_2_11 + tankers_2_12 + tankers_2_13 + tankers_2_14 + tankers_2_15 + tankers_2_16 + tankers_2_17 + tankers_2_18 + tankers_2_19 - 36 built_2 <= 0
 capacity_3: tankers_3_0 + tankers_3_1 + tankers_3_2 + tankers_3_3 + tankers_3_4 + tankers_3_5 + tankers_3_6 + tankers_3_7 + tankers_3_8 + tankers_3_9 + tankers_3_10 + tankers_3_11 + tankers_3_12 + tankers_3_13 + tankers_3_14 + tankers_3_15 + tankers_3_16 + tankers_3_17 + tankers_3_18 + tankers_3_19 - 67 built_3 <= 0
 capacity_4: tankers_4_0 + tankers_4_1 + tankers_4_2 + tankers_4_3 + tankers_4_4 + tankers_4_5 + tankers_4_6 + tankers_4_7 + tankers_4_8 + tankers_4_9 + tankers_4_10 + tankers_4_11 + tankers_4_12 + tankers_4_13 + tankers_4_14 + tankers_4_15 + tankers_4_16 + tankers_4_17 + tankers_4_18 + tankers_4_19 - 50 built_4 <= 0
 capacity_5: tankers_5_0 + tankers_5_1 + tankers_5_2 + tankers_5_3 + tankers_5_4 + tankers_5_5 + tankers_5_6 + tankers_5_7 + tankers_5_8 + tankers_5_9 + tankers_5_10 + tankers_5_11 + tankers_5_12 + tankers_5_13 + tankers_5_14 + tankers_5_15 + tankers_5_16 + tankers_5_17 + tankers_5_18 + tankers_5_19 - 32 built_5 <= 0
 capacity_6: tankers_6_0 + tankers_6_1 + tankers_6_2 + tankers_6_3 + tankers_6_4 + tankers_6_5 + tankers_6_6 + tankers_6_7 + tankers_6_8 + tankers_6_9 + tankers_6_10 + tankers_6_11 + tankers_6_12 + tankers_6_13 + tankers_6_14 + tankers_6_15 + tankers_6_16 + tankers_6_17 + tankers_6_18 + tankers_6_19 - 35 built_6 <= 0
 capacity_7: tankers_7_0 + tankers_7_1 + tankers_7_2 + tankers_7_3 + tankers_7_4 + tankers_7_5 + tankers_7_6 + tankers_7_7 + tankers_7_8 + tankers_7_9 + tankers_7_10 + tankers_7_11 + tankers_7_12 + tankers_7_13 + tankers_7_14 + tankers_7_15 + tankers_7_16 + tankers_7_17 + tankers_7_18 + tankers_7_19 - 67 built_7 <= 0
 need_0: tankers_0_0 + tankers_1_0 + tankers_2_0 + tankers_3_0 + tankers_4_0 + tankers_5_0 + tankers_6_0 + tankers_7_0 = 10
 need_1: tankers_0_1 + tankers_1_1 + tankers_2_1 + tankers_3_1 + tankers_4_1 + tankers_5_1 + tankers_6_1 + tankers_7_1 = 6
 need_2: tankers_0_2 + tankers_1_2 + tankers_2_2 + tankers_3_2 + tankers_4_2 + tankers_5_2 + tankers_6_2 + tankers_7_2 = 10
 need_3: tankers_0_3 + tankers_1_3 + tankers_2_3 + tankers_3_3 + tankers_4_3 + tankers_5_3 + tankers_6_3 + tankers_7_3 = 12
 need_4: tankers_0_4 + tankers_1_4 + tankers_2_4 + tankers_3_4 + tankers_4_4 + tankers_5_4 + tankers_6_4 + tankers_7_4 = 3
 need_5: tankers_0_5 + tankers_1_5 + tankers_2_5 + tankers_3_5 + tankers_4_5 + tankers_5_5 + tankers_6_5 + tankers_7_5 = 10
 need_6: tankers_0_6 + tankers_1_6 + tankers_2_6 + tankers_3_6 + tankers_4_6 + tankers_5_6 + tankers_6_6 + tankers_7_6 = 10
 need_7: tankers_0_7 + tankers_1_7 + tankers_2_7 + tankers_3_7 + tankers_4_7 + tankers_5_7 + tankers_6_7 + tankers_7_7 = 5
 need_8: tankers_0_8 + tankers_1_8 + tankers_2_8 + tankers_3_8 + tankers_4_8 + tankers_5_8 + tankers_6_8 + tankers_7_8 = 7
 need_9: tankers_0_9 + tankers_1_9 + tankers_2_9 + tankers_3_9 + tankers_4_9 + tankers_5_9 + tankers_6_9 + tankers_7_9 = 5
 need_10: tankers_0_10 + tankers_1_10 + tankers_2_10 + tankers_3_10 + tankers_4_10 + tankers_5_10 + tankers_6_10 + tankers_7_10 = 2
 need_11: tankers_0_11 + tankers_1_11 + tankers_2_11 + tankers_3_11 + tankers_4_11 + tankers_5_11 + tankers_6_11 + tankers_7_11 = 6
 need_12: tankers_0_12 + tankers_1_12 + tankers_2_12 + tankers_3_12 + tankers_4_12 + tankers_5_12 + tankers_6_12 + tankers_7_12 = 7
 need_13: tankers_0_13 + tankers_1_13 + tankers_2_13 + tankers_3_13 + tankers_4_13 + tankers_5_13 + tankers_6_13 + tankers_7_13 = 5
 need_14: tankers_0_14 + tankers_1_14 + tankers_2_14 + tankers_3_14 + tankers_4_14 + tankers_5_14 + tankers_6_14 + tankers_7_14 = 6
 need_15: tankers_0_15 + tankers_1_15 + tankers_2_15 + tankers_3_15 + tankers_4_15 + tankers_5_15 + tankers_6_15 + tankers_7_15 = 2
 need_16: tankers_0_16 + tankers_1_16 + tankers_2_16 + tankers_3_16 + tankers_4_16 + tankers_5_16 + tankers_6_16 + tankers_7_16 = 8
 need_17: tankers_0_17 + tankers_1_17 + tankers_2_17 + tankers_3_17 + tankers_4_17 + tankers_5_17 + tankers_6_17 + tankers_7_17 = 6
 need_18: tankers_0_18 + tankers_1_18 + tankers_2_18 + tankers_3_18 + tankers_4_18 + tankers_5_18 + tankers_6_18 + tankers_7_18 = 8
 need_19: tankers_0_19 + tankers_1_19 + tankers_2_19 + tankers_3_19 + tankers_4_19 + tankers_5_19 + tankers_6_19 + tankers_7_19 = 6
Bounds
 tankers_0_0 <= 10
 tankers_0_1 <= 6
 tankers_0_2 <= 10
 tankers_0_3 <= 12
 tankers_0_4 <= 3
 tankers_0_5 <= 10
 tankers_0_6 <= 10
 tankers_0_7 <= 5
 tankers_0_8 <= 7
 tankers_0_9 <= 5
 tankers_0_10 <= 2
 tankers_0_11 <= 6
 tankers_0_12 <= 7
 tankers_0_13 <= 5
 tankers_0_14 <= 6
 tankers_0_15 <= 2
 tankers_0_16 <= 8
 tankers_0_17 <= 6
 tankers_0_18 <= 8
 tankers_0_19 <= 6
 tankers_1_0 <= 10
 tankers_1_1 <= 6
 tankers_1_2 <= 10
 tankers_1_3 <= 12
 tankers_1_4 <= 3
 tankers_1_5 <= 10
 tankers_1_6 <= 10
 tankers_1_7 <= 5
 tankers_1_8 <= 7
 tankers_1_9 <= 5
 tankers_1_10 <= 2
 tankers_1_11 <= 6
 tankers_1_12 <= 7
 tankers_1_13 <= 5
 tankers_1_14 <= 6
 tankers_1_15 <= 2
 tankers_1_16 <= 8
 tankers_1_17 <= 6
 tankers_1_18 <= 8
 tankers_1_19 <= 6
 tankers_2_0 <= 10
 tankers_2_1 <= 6
 tankers_2_2 <= 10
 tankers_2_3 <= 12
 tankers_2_4 <= 3
 tankers_2_5 <= 10
 tankers_2_6 <= 10
 tankers_2_7 <= 5
 tankers_2_8 <= 7
 tankers_2_9 <= 5
 tankers_2_10 <= 2
 tankers_2_11 <= 6
 tankers_2_12 <= 7
 tankers_2_13 <= 5
 tankers_2_14 <= 6
 tankers_2_15 <= 2
 tankers_2_16 <= 8
 tankers_2_17 <= 6
 tankers_2_18 <= 8
 tankers_2_19 <= 6
 tankers_3_0 <= 10
 tankers_3_1 <= 6
 tankers_3_2 <= 10
 tankers_3_3 <= 12
 tankers_3_4 <= 3
 tankers_3_5 <= 10
 tankers_3_6 <= 10
 tankers_3_7 <= 5
 tankers_3_8 <= 7
 tankers_3_9 <= 5
 tankers_3_10 <= 2
 tankers_3_11 <= 6
 tankers_3_12 <= 7
 tankers_3_13 <= 5
 tankers_3_14 <= 6
 tankers_3_15 <= 2
 tankers_3_16 <= 8
 tankers_3_17 <= 6
 tankers_3_18 <= 8
 tankers_3_19 <= 6
 tankers_4_0 <= 10
 tankers_4_1 <= 6
 tankers_4_2 <= 10
 tankers_4_3 <= 12
 tankers_4_4 <= 3
 tankers_4_5 <= 10
 tankers_4_6 <= 10
 tankers_4_7 <= 5
 tankers_4_8 <= 7
 tankers_4_9 <= 5
 tankers_4_10 <= 2
 tankers_4_11 <= 6
 tankers_4_12 <= 7
 tankers_4_13 <= 5
 tankers_4_14 <= 6
 tankers_4_15 <= 2
 tankers_4_16 <= 8
 tankers_4_17 <= 6
 tankers_4_18 <= 8
 tankers_4_19 <= 6
 tankers_5_0 <= 10
 tankers_5_1 <= 6
 tankers_5_2 <= 10
 tankers_5_3 <= 12
 tankers_5_4 <= 3
 tankers_5_5 <= 10
 tankers_5_6 <= 10
 tankers_5_7 <= 5
 tankers_5_8 <= 7
 tankers_5_9 <= 5
 tankers_5_10 <= 2
 tankers_5_11 <= 6
 tankers_5_12 <= 7
 tankers_5_13 <= 5
 tankers_5_14 <= 6
 tankers_5_15 <= 2
 tankers_5_16 <= 8
 tankers_5_17 <= 6
 tankers_5_18 <= 8
 tankers_5_19 <= 6
 tankers_6_0 <= 10
 tankers_6_1 <= 6
 tankers_6_2 <= 10
 tankers_6_3 <= 12
 tankers_6_4 <= 3
 tankers_6_5 <= 10
 tankers_6_6 <= 10
 tankers_6_7 <= 5
 tankers_6_8 <= 7
 tankers_6_9 <= 5
 tankers_6_10 <= 2
 tankers_6_11 <= 6
 tankers_6_12 <= 7
 tankers_6_13 <= 5
 tankers_6_14 <= 6
 tankers_6_15 <= 2
 tankers_6_16 <= 8
 tankers_6_17 <= 6
 tankers_6_18 <= 8
 tankers_6_19 <= 6
 tankers_7_0 <= 10
 tankers_7_1 <= 6
 tankers_7_2 <= 10
 tankers_7_3 <= 12
 tankers_7_4 <= 3
 tankers_7_5 <= 10
 tankers_7_6 <= 10
 tankers_7_7 <= 5
 tankers_7_8 <= 7
 tankers_7_9 <= 5
 tankers_7_10 <= 2
 tankers_7_11 <= 6
 tankers_7_12 <= 7
 tankers_7_13 <= 5
 tankers_7_14 <= 6
 tankers_7_15 <= 2
 tankers_7_16 <= 8
 tankers_7_17 <= 6
 tankers_7_18 <= 8
 tankers_7_19 <= 6
Binary
 built_0
 built_1
 built_2
 built_3
 built_4
 built_5
 built_6
 built_7
General
 tankers_0_0
 tankers_0_1
 tankers_0_2
 tankers_0_3
 tankers_0_4
 tankers_0_5
 tankers_0_6
 tankers_0_7
 tankers_0_8
 tankers_0_9
 tankers_0_10
 tankers_0_11
 tankers_0_12
 tankers_0_13
 tankers_0_14
 tankers_0_15
 tankers_0_16
 tankers_0_17
 tankers_0_18
 tankers_0_19
 tankers_1_0
 tankers_1_1
 tankers_1_2
 tankers_1_3
 tankers_1_4
 tankers_1_5
 tankers_1_6
 tankers_1_7
 tankers_1_8
 tankers_1_9
 tankers_1_10
 tankers_1_11
 tankers_1_12
 tankers_1_13
 tankers_1_14
 tankers_1_15
 tankers_1_16
 tankers_1_17
 tankers_1_18
 tankers_1_19
 tankers_2_0
 tankers_2_1
 tankers_2_2
 tankers_2_3
 tankers_2_4
 tankers_2_5
 tankers_2_6
 tankers_2_7
 tankers_2_8
 tankers_2_9
 tankers_2_10
 tankers_2_11
 tankers_2_12
 tankers_2_13
 tankers_2_14
 tankers_2_15
 tankers_2_16
 tankers_2_17
 tankers_2_18
 tankers_2_19
 tankers_3_0
 tankers_3_1
 tankers_3_2
 tankers_3_3
 tankers_3_4
 tankers_3_5
 tankers_3_6
 tankers_3_7
 tankers_3_8
 tankers_3_9
 tankers_3_10
 tankers_3_11
 tankers_3_12
 tankers_3_13
 tankers_3_14
 tankers_3_15
 tankers_3_16
 tankers_3_17
 tankers_3_18
 tankers_3_19
 tankers_4_0
 tankers_4_1
 tankers_4_2
 tankers_4_3
 tankers_4_4
 tankers_4_5
 tankers_4_6
 tankers_4_7
 tankers_4_8
 tankers_4_9
 tankers_4_10
 tankers_4_11
 tankers_4_12
 tankers_4_13
 tankers_4_14
 tankers_4_15
 tankers_4_16
 tankers_4_17
 tankers_4_18
 tankers_4_19
 tankers_5_0
 tankers_5_1
 tankers_5_2
 tankers_5_3
 tankers_5_4
 tankers_5_5
 tankers_5_6
 tankers_5_7
 tankers_5_8
 tankers_5_9
 tankers_5_10
 tankers_5_11
 tankers_5_12
 tankers_5_13
 tankers_5_14
 tankers_5_15
 tankers_5_16
 tankers_5_17
 tankers_5_18
 tankers_5_19
 tankers_6_0
 tankers_6_1
 tankers_6_2
 tankers_6_3
 tankers_6_4
 tankers_6_5
 tankers_6_6
 tankers_6_7
 tankers_6_8
 tankers_6_9
 tankers_6_10
 tankers_6_11
 tankers_6_12
 tankers_6_13
 tankers_6_14
 tankers_6_15
 tankers_6_16
 tankers_6_17
 tankers_6_18
 tankers_6_19
 tankers_7_0
 tankers_7_1
 tankers_7_2
 tankers_7_3
 tankers_7_4
 tankers_7_5
 tankers_7_6
 tankers_7_7
 tankers_7_8
 tankers_7_9
 tankers_7_10
 tankers_7_11
 tankers_7_12
 tankers_7_13
 tankers_7_14
 tankers_7_15
 tankers_7_16
 tankers_7_17
 tankers_7_18
 tankers_7_19
End
