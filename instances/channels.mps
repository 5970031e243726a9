* Give each of six access points a channel that none of its neighbours has, using the fewest channels.
* A to E form a ring around the hub H. An odd ring needs three channels and the hub a fourth.
NAME          channels
ROWS
 N  used
 E  pick_H
 E  pick_A
 E  pick_B
 E  pick_C
 E  pick_D
 E  pick_E
 L  HA_1
 L  HA_2
 L  HA_3
 L  HA_4
 L  HA_5
 L  HB_1
 L  HB_2
 L  HB_3
 L  HB_4
 L  HB_5
 L  HC_1
 L  HC_2
 L  HC_3
 L  HC_4
 L  HC_5
 L  HD_1
 L  HD_2
 L  HD_3
 L  HD_4
 L  HD_5
 L  HE_1
 L  HE_2
 L  HE_3
 L  HE_4
 L  HE_5
 L  AB_1
 L  AB_2
 L  AB_3
 L  AB_4
 L  AB_5
 L  BC_1
 L  BC_2
 L  BC_3
 L  BC_4
 L  BC_5
 L  CD_1
 L  CD_2
 L  CD_3
 L  CD_4
 L  CD_5
 L  DE_1
 L  DE_2
 L  DE_3
 L  DE_4
 L  DE_5
 L  EA_1
 L  EA_2
 L  EA_3
 L  EA_4
 L  EA_5
COLUMNS
    H_on_1    pick_H               1   HA_1                 1
    H_on_1    HB_1                 1   HC_1                 1
    H_on_1    HD_1                 1   HE_1                 1
    H_on_2    pick_H               1   HA_2                 1
    H_on_2    HB_2                 1   HC_2                 1
    H_on_2    HD_2                 1   HE_2                 1
    H_on_3    pick_H               1   HA_3                 1
    H_on_3    HB_3                 1   HC_3                 1
    H_on_3    HD_3                 1   HE_3                 1
    H_on_4    pick_H               1   HA_4                 1
    H_on_4    HB_4                 1   HC_4                 1
    H_on_4    HD_4                 1   HE_4                 1
    H_on_5    pick_H               1   HA_5                 1
    H_on_5    HB_5                 1   HC_5                 1
    H_on_5    HD_5                 1   HE_5                 1
    A_on_1    pick_A               1   HA_1                 1
    A_on_1    AB_1                 1   EA_1                 1
    A_on_2    pick_A               1   HA_2                 1
    A_on_2    AB_2                 1   EA_2                 1
    A_on_3    pick_A               1   HA_3                 1
    A_on_3    AB_3                 1   EA_3                 1
    A_on_4    pick_A               1   HA_4                 1
    A_on_4    AB_4                 1   EA_4                 1
    A_on_5    pick_A               1   HA_5                 1
    A_on_5    AB_5                 1   EA_5                 1
    B_on_1    pick_B               1   HB_1                 1
    B_on_1    AB_1                 1   BC_1                 1
    B_on_2    pick_B               1   HB_2                 1
    B_on_2    AB_2                 1   BC_2                 1
    B_on_3    pick_B               1   HB_3                 1
    B_on_3    AB_3                 1   BC_3                 1
    B_on_4    pick_B               1   HB_4                 1
    B_on_4    AB_4                 1   BC_4                 1
    B_on_5    pick_B               1   HB_5                 1
    B_on_5    AB_5                 1   BC_5                 1
    C_on_1    pick_C               1   HC_1                 1
    C_on_1    BC_1                 1   CD_1                 1
    C_on_2    pick_C               1   HC_2                 1
    C_on_2    BC_2                 1   CD_2                 1
    C_on_3    pick_C               1   HC_3                 1
    C_on_3    BC_3                 1   CD_3                 1
    C_on_4    pick_C               1   HC_4                 1
    C_on_4    BC_4                 1   CD_4                 1
    C_on_5    pick_C               1   HC_5                 1
    C_on_5    BC_5                 1   CD_5                 1
    D_on_1    pick_D               1   HD_1                 1
    D_on_1    CD_1                 1   DE_1                 1
    D_on_2    pick_D               1   HD_2                 1
    D_on_2    CD_2                 1   DE_2                 1
    D_on_3    pick_D               1   HD_3                 1
    D_on_3    CD_3                 1   DE_3                 1
    D_on_4    pick_D               1   HD_4                 1
    D_on_4    CD_4                 1   DE_4                 1
    D_on_5    pick_D               1   HD_5                 1
    D_on_5    CD_5                 1   DE_5                 1
    E_on_1    pick_E               1   HE_1                 1
    E_on_1    DE_1                 1   EA_1                 1
    E_on_2    pick_E               1   HE_2                 1
    E_on_2    DE_2                 1   EA_2                 1
    E_on_3    pick_E               1   HE_3                 1
    E_on_3    DE_3                 1   EA_3                 1
    E_on_4    pick_E               1   HE_4                 1
    E_on_4    DE_4                 1   EA_4                 1
    E_on_5    pick_E               1   HE_5                 1
    E_on_5    DE_5                 1   EA_5                 1
    use_1     used                 1   HA_1                -1
    use_1     HB_1                -1   HC_1                -1
    use_1     HD_1                -1   HE_1                -1
    use_1     AB_1                -1   BC_1                -1
    use_1     CD_1                -1   DE_1                -1
    use_1     EA_1                -1
    use_2     used                 1   HA_2                -1
    use_2     HB_2                -1   HC_2                -1
    use_2     HD_2                -1   HE_2                -1
    use_2     AB_2                -1   BC_2                -1
    use_2     CD_2                -1   DE_2                -1
    use_2     EA_2                -1
    use_3     used                 1   HA_3                -1
    use_3     HB_3                -1   HC_3                -1
    use_3     HD_3                -1   HE_3                -1
    use_3     AB_3                -1   BC_3                -1
    use_3     CD_3                -1   DE_3                -1
    use_3     EA_3                -1
    use_4     used                 1   HA_4                -1
    use_4     HB_4                -1   HC_4                -1
    use_4     HD_4                -1   HE_4                -1
    use_4     AB_4                -1   BC_4                -1
    use_4     CD_4                -1   DE_4                -1
    use_4     EA_4                -1
    use_5     used                 1   HA_5                -1
    use_5     HB_5                -1   HC_5                -1
    use_5     HD_5                -1   HE_5                -1
    use_5     AB_5                -1   BC_5                -1
    use_5     CD_5                -1   DE_5                -1
    use_5     EA_5                -1
RHS
    RHS       pick_H               1   pick_A               1
    RHS       pick_B               1   pick_C               1
    RHS       pick_D               1   pick_E               1
BOUNDS
 BV BOUND     H_on_1
 BV BOUND     H_on_2
 BV BOUND     H_on_3
 BV BOUND     H_on_4
 BV BOUND     H_on_5
 BV BOUND     A_on_1
 BV BOUND     A_on_2
 BV BOUND     A_on_3
 BV BOUND     A_on_4
 BV BOUND     A_on_5
 BV BOUND     B_on_1
 BV BOUND     B_on_2
 BV BOUND     B_on_3
 BV BOUND     B_on_4
 BV BOUND     B_on_5
 BV BOUND     C_on_1
 BV BOUND     C_on_2
 BV BOUND     C_on_3
 BV BOUND     C_on_4
 BV BOUND     C_on_5
 BV BOUND     D_on_1
 BV BOUND     D_on_2
 BV BOUND     D_on_3
 BV BOUND     D_on_4
 BV BOUND     D_on_5
 BV BOUND     E_on_1
 BV BOUND     E_on_2
 BV BOUND     E_on_3
 BV BOUND     E_on_4
 BV BOUND     E_on_5
 BV BOUND     use_1
 BV BOUND     use_2
 BV BOUND     use_3
 BV BOUND     use_4
 BV BOUND     use_5
ENDATA
